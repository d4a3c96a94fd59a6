# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes on the air."""
import re

import numpy as np
import pytest
from gnuradio import diffmimo

import air_model
from harness import ROOT, Sink, byte_source, finish, random_payloads, receive, transmit, wire

GOLDEN = ROOT / "tests" / "data" / "air-format-1.cf32"
SYMBOL_BITS = {"BPSK": 1, "QPSK": 2, "16-QAM": 4, "64-QAM": 6}


@pytest.mark.parametrize("settings", [
    {},
    {"tx_antennas": 4, "slots": 2, "frame_slots": 10, "fec": "3/4", "rx_antennas": 4},
    {"tx_antennas": 3, "rx_antennas": 3, "code": "duc:L=8", "fec": "2/3", "fft": 48, "cp": 5,
     "carriers": 35},
    {"fec": "none", "fft": 256, "carriers": 240},
])
def test_the_waveform_is_the_documented_one(settings):
    config = diffmimo.link_config(**settings)
    payloads = [b"x", *random_payloads(2, 200)]
    expected = np.hstack([air_model.burst(config, p, n) for n, p in enumerate(payloads)])
    np.testing.assert_allclose(transmit(config, payloads), expected, atol=1e-5)
    assert receive(config, expected).payloads == payloads


@pytest.mark.parametrize("fft, cp, carriers", [(64, 16, 52), (32, 4, 11), (256, 32, 200)])
def test_the_documented_sturdy_lead_is_received(fft, cp, carriers):
    config = diffmimo.link_config("2x2", fft=fft, cp=cp, carriers=carriers)
    payload = b"sturdy"
    lead = air_model.sturdy_lead(config, air_model.header(config, 0, config.fec, len(payload), 7))
    body = air_model.body(config, air_model.labels(config, payload, 7))
    assert receive(config, air_model.samples(config, [*lead, *body])).payloads == [payload]


def test_the_golden_waveform_is_still_sent_and_received():
    golden = np.fromfile(GOLDEN, np.complex64).reshape(-1, 2).T
    config = diffmimo.link_config("2x2")
    np.testing.assert_allclose(transmit(config, [b"differential"]), golden, atol=1e-5)
    assert receive(config, golden).payloads == [b"differential"]


def documented_ladder(most_streams):
    """Each mode's number, streams, bits and FEC, from the manual's table."""
    table = (ROOT / "docs/settings.md").read_text().partition("## The ladders")[2].split("##")[0]
    cells = [row.split("|")[most_streams + 1] for row in re.findall(r"^\| \d+ \|.*", table, re.M)]
    rungs = [re.match(r" (\d) x (\S+), (\S+):", cell) for cell in cells if cell.strip()]
    return [(mode, int(rung[1]), SYMBOL_BITS[rung[2]], rung[3])
            for mode, rung in enumerate(rungs, 1)]


@pytest.mark.parametrize("sending, receiving, numerology", [
    (1, 1, {}), (2, 2, {}), (4, 4, {}), (4, 1, {}), (3, 2, {"fft": 48, "cp": 5, "carriers": 35}),
    (4, 3, {"fft": 256, "carriers": 200}), (3, 8, {"fft": 16, "cp": 4, "carriers": 12})])
def test_every_mode_is_the_documented_one(sending, receiving, numerology):
    config = diffmimo.link_config(tx_antennas=sending, rx_antennas=receiving, **numerology)
    ladder = documented_ladder(min(sending, receiving))
    assert len(ladder) == len(config.modes()) - 1
    payloads = [b"x", random_payloads(1, 600)[0]]
    for rung in ladder:
        expected = np.hstack([air_model.ladder_burst(config, payload, number, *rung)
                              for number, payload in enumerate(payloads)])
        np.testing.assert_allclose(diffmimo.modulate(config, payloads, pad=0, mode=rung[0]),
                                   expected, atol=1e-5, err_msg=str(rung))


def test_a_receiver_needs_no_list_of_modes():
    config = diffmimo.link_config("2x2")
    burst = air_model.ladder_burst(config, b"unlisted", 0, 15, 2, 4, "5/6")
    assert [(each.payload, each.mode) for each in diffmimo.demodulate(config, burst)] == [
        (b"unlisted", 15)]


def test_the_stored_sample_of_air_format_2_is_still_sent_and_received():
    stored = np.fromfile(GOLDEN.with_name("air-format-2.cf32"), np.complex64).reshape(-1, 2).T
    config = diffmimo.link_config("2x2")
    packets = [{"payload": b"ladder", "mode": mode} for mode in (3, 9)]
    np.testing.assert_allclose(diffmimo.modulate(config, packets, pad=0), stored, atol=1e-5)
    assert [{"payload": each.payload, "mode": each.mode}
            for each in diffmimo.demodulate(config, stored)] == packets


@pytest.mark.parametrize("preset", diffmimo.preset_names())
def test_no_payload_reaches_full_scale(preset):
    payloads = [bytes(1500), b"\xff" * 1500, b"\x55" * 1500, *random_payloads(10, 1500)]
    samples = transmit(diffmimo.link_config(preset), payloads)
    assert 0.1 < np.abs(samples.view(np.float32)).max() < 1


def test_every_port_has_the_true_length_of_each_burst():
    config = diffmimo.link_config("4x4")
    sink = Sink(np.complex64, 4)
    finish(wire(byte_source([b"a", bytes(900)]), diffmimo.transmitter(config, "len", pad=7), sink))
    first, second = config.burst_samples(1) + 14, config.burst_samples(900) + 14
    assert sink.array.shape[1] == first + second
    for tags in sink.tags:
        lengths = [(offset, value) for offset, key, value in tags if key == "burst_len"]
        assert lengths == [(0, first), (first, second)]
