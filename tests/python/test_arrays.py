# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem without a flowgraph, which must be the modem of the blocks."""
import numpy as np
import pytest
from gnuradio import diffmimo

from harness import Sink, Source, byte_source, finish, random_payloads, receive, transmit, wire

LINK = diffmimo.link_config("2x2")
PAYLOADS = [b"x", *random_payloads(4, 700)]


@pytest.mark.parametrize("settings", [{}, {"slots": 2, "frame_slots": 10, "fec": "3/4"}])
def test_the_samples_are_those_of_the_transmitter_and_of_its_stages(settings):
    link = diffmimo.link_config("2x2", **settings)
    samples = diffmimo.modulate(link, PAYLOADS)
    assert samples.dtype == np.complex64
    assert np.array_equal(samples, transmit(link, PAYLOADS, pad=32))
    sink = Sink(np.complex64, 2)
    finish(wire(byte_source(PAYLOADS), diffmimo.packet_encoder(link, "len"), diffmimo.mapper(link),
                diffmimo.reference_inserter(link), diffmimo.ofdm_modulator(link), sink))
    assert np.array_equal(samples, sink.array)


def test_the_packets_and_their_metadata_are_the_receivers_however_the_samples_are_cut():
    air = transmit(LINK, PAYLOADS, model="multipath", snr_db=14, cfo_spacings=1.3)
    by_block = receive(LINK, air)
    packets = diffmimo.demodulate(LINK, air)
    assert [packet.payload for packet in packets] == PAYLOADS
    assert packets == [{"payload": payload, **metadata}
                       for payload, metadata in zip(PAYLOADS, by_block.metadata)]
    receiver = diffmimo.plain_receiver(LINK)
    cuts = np.sort(np.random.default_rng(0).integers(0, air.shape[1], 300))
    pieces = np.split(air, [0, 1, 2, *cuts], axis=1)
    assert sum(map(receiver.receive, pieces), []) + receiver.finish() == packets
    assert receiver.stats() == by_block.stats
    again = receiver.receive(np.asfortranarray(air, np.complex128)) + receiver.finish()
    assert [(each.payload, each.arrival_sample) for each in again] == [
        (each.payload, each.arrival_sample) for each in packets]


def test_an_array_of_bytes_is_one_payload_and_a_matrix_has_one_in_each_row():
    matrix = np.arange(12, dtype=np.uint8).reshape(3, 4)
    for payloads, rows in [(matrix[0], matrix[:1]), (matrix, matrix), (matrix.T, matrix.T)]:
        packets = diffmimo.demodulate(LINK, diffmimo.modulate(LINK, payloads))
        assert [packet.payload for packet in packets] == [row.tobytes() for row in rows]


def test_an_uplinks_users_add_up_in_the_air():
    link = diffmimo.link_config("2x2", code="mu-alamouti:users=2,blocks=20", rx_antennas=8)
    sent = np.concatenate([diffmimo.modulate(link, PAYLOADS[user + 1], user=user)
                           for user in range(2)])
    gains = np.random.default_rng(1).standard_normal((8, 4, 2)) @ [1, 1j]
    packets = diffmimo.demodulate(link, gains @ sent)
    assert [(each.user, each.payload) for each in packets] == list(enumerate(PAYLOADS[1:3]))


@pytest.mark.parametrize("kept", [400, 500, 630, 650, 700, 800, 2000])
def test_a_cut_burst_is_counted_by_the_receiver_and_by_its_stages(kept):
    samples = diffmimo.modulate(LINK, PAYLOADS[:2], pad=0)[:, :LINK.burst_samples(1) + kept]
    first, last = diffmimo.ofdm_demodulator(LINK), diffmimo.packet_decoder(LINK)
    finish(wire(Source(samples), first, diffmimo.detector(LINK), last))
    for stats in (receive(LINK, samples).stats, {**first.stats(), **last.stats()}):
        assert [stats[key] for key in ("frames_detected", "packets_ok", "packets_failed",
                                       "packets_cut", "header_errors")] == [2, 1, 0, 1, 0]


def test_joint_with_a_fixed_alpha_is_named_locked():
    assert diffmimo.link_config("2x2", alpha="static").detector == "locked"
    assert diffmimo.link_config("2x2", detector="joint", alpha=0.9).detector == "locked"


@pytest.mark.parametrize("call, error, words", [
    (lambda: diffmimo.modulate(LINK, "text"), TypeError, "encode"),
    (lambda: diffmimo.modulate(LINK, [b""]), ValueError, "between 1 and 65535"),
    (lambda: diffmimo.modulate(LINK, [np.zeros(3)]), TypeError, "bytes"),
    (lambda: diffmimo.modulate(LINK, [1, 2]), TypeError, r"bytes\(\)"),
    (lambda: diffmimo.modulate(LINK, [{"mode": 1}]), ValueError, "key 'payload'"),
    (lambda: diffmimo.modulate("2x2", b"x"), TypeError, "link must be a link_config"),
    (lambda: diffmimo.modulate(LINK, b"x", pad=1.5), TypeError, "pad must be a whole number"),
    (lambda: diffmimo.modulate(LINK, b"x", user=1), ValueError, "user"),
    (lambda: diffmimo.demodulate(LINK, np.zeros((100, 2), complex)), ValueError, r"\(2, samples"),
    (lambda: diffmimo.demodulate(LINK, np.zeros((2, 100))), TypeError, "complex"),
])
def test_bad_arguments_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
