# SPDX-License-Identifier: GPL-3.0-or-later
"""The iterative receiver and the ladder of modes, through the whole link."""
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import diffmimo, gr
from gnuradio.diffmimo import _native

from harness import (PacketSink, Reception, Sink, Source, command, command_json, finish, noise,
                     random_payloads, real_data, receive, transmit, wait_until, wire)

AIR = {"model": "multipath:taps=10", "cfo_spacings": 2.3}
LINK = diffmimo.link_config("2x2")


def lost(link, count, packet_bytes=1500, iterations=16, mode=0, **channel):
    return _native.simulator(link, {**AIR, **channel}, False, False, True, packet_bytes,
                             iterations=iterations, mode=mode).run(0, count)["packet_errors"]


@pytest.mark.parametrize("preset, snr_db, doppler", [("2x2", 7.4, 0), ("4x4", 2.3, 0),
                                                     ("2x2", 9.4, 0.01)])
def test_passes_deliver_nine_packets_in_ten_where_one_pass_delivers_few(preset, snr_db, doppler):
    link = diffmimo.link_config(preset)
    assert lost(link, 100, snr_db=snr_db, doppler=doppler) <= 10
    assert lost(link, 20, iterations=1, snr_db=snr_db, doppler=doppler) >= 16


@pytest.mark.parametrize("settings, snr_db, channel", [
    ({"preset": "1x1"}, 6.5, {}),
    ({"code": "adsm:L=4"}, 6, {"sfo_ppm": 40}),
    ({"code": "dpsk:L=8"}, 6, {}),
    ({"code": "dicyclic:L=8", "slots": 2}, 2.5, {}),
    ({"code": "dsm:L=4", "slots": 2, "frame_slots": 20}, 5, {}),
    ({"basis": "random:3", "fec": "3/4", "frame_slots": 9}, 12, {}),
    ({"detector": "locked", "fec": "2/3"}, 11, {"phase_noise": 0.001}),
    ({"preset": "wigig"}, 3, {}),
    ({"preset": "8x8"}, 2.5, {}),
])
def test_other_group_codes_gain_too(settings, snr_db, channel):
    link = diffmimo.link_config(**settings)
    assert not link.why_one_pass()
    once, often = (lost(link, 12, 500, most, snr_db=snr_db, **channel) for most in (1, 16))
    assert once >= 4 and often <= once / 2


@pytest.mark.parametrize("settings, words", [
    ({"code": "star-qam"}, "no group"), ({"fec": "none"}, "no FEC"),
    ({"detector": "paper"}, "paper"), ({"preset": "64x4"}, "cost too much")])
def test_where_it_cannot_run_the_reason_is_given_and_the_result_is_one_pass(settings, words):
    link = diffmimo.link_config(**settings)
    assert words in link.why_one_pass()
    air = transmit(link, random_payloads(3, 60), model="rayleigh", snr_db=5)
    assert receive(link, air).stats["mean_passes"] == 1


def test_the_summary_and_info_say_so():
    Path("file").write_bytes(b"x")
    for line in ("info", "link --in file --out copy"):
        assert b"as there is no FEC" in command(*line.split(), "--fec", "none").stdout


def test_passes_are_capped_counted_and_the_same_on_every_run():
    payloads = random_payloads(8, 1500)
    air = transmit(LINK, payloads, snr_db=7.5, **AIR)
    packets = diffmimo.demodulate(LINK, air)
    assert len(packets) >= 7 and all(each.payload == payloads[each.sequence] for each in packets)
    assert [each["passes"] for each in receive(LINK, air).metadata] == [
        each.passes for each in packets]
    for most in (1, 2, 3):
        assert diffmimo.demodulate(LINK, air, most) == [
            each for each in packets if each.passes <= most]
    assert max(each.passes for each in packets) > 3


@pytest.mark.parametrize("name, snr_db", [("home_2rx", 9), ("atheros_3rx", 9), ("intel_3rx", 9),
                                          ("renew_8rx", 2)])
def test_on_measured_channels_passes_lose_no_packet_that_one_pass_delivers(name, snr_db):
    link = diffmimo.link_config("2x2", rx_antennas=int(name[-3]))
    air = transmit(link, random_payloads(30, 400), snr_db=snr_db,
                   model=f"measured:{real_data(f'channels/{name}_2tx.npy')}")
    once, often = ({each.payload for each in diffmimo.demodulate(link, air, most)}
                   for most in (1, 16))
    assert once < often


def heard_live(air, source):
    start = pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0))
    return Reception(LINK, Source(air, [(0, "rx_time", start), (0, "rx_rate", 1e9)],
                                  name=source)).stats


def test_a_long_pass_is_made_if_it_holds_nothing_up(monkeypatch):
    """The burst is shorter than half of the receiver's buffer."""
    monkeypatch.setenv("DIFFMIMO_THREADS", "2")
    stats = heard_live(transmit(LINK, random_payloads(1, 1500), snr_db=7.5, **AIR), "usrp_source1")
    assert stats["packets_ok"] == 1 and stats["mean_passes"] > 1


@pytest.mark.parametrize("source, short_of_time", [("usrp_source1", True), ("delivery1", False)])
def test_a_live_radio_gets_only_the_passes_that_it_has_time_for(source, short_of_time, monkeypatch):
    """At this rate a pass would take longer than the buffer lasts."""
    monkeypatch.setenv("DIFFMIMO_THREADS", "1")
    stats = heard_live(transmit(LINK, random_payloads(4, 1500), snr_db=7.5, **AIR), source)
    assert (stats["packets_out_of_time"], stats["packets_ok"]) == ((4, 0) if short_of_time
                                                                   else (0, 4))


def test_a_packet_too_long_to_iterate_is_named():
    Path("file").write_bytes(bytes(65500))
    scheme = "-M", 16, "-N", 16, "--code", "duc:L=16", "--packet-bytes", 65535
    assert b"65535 bytes would take too much memory" in command("info", *scheme).stdout
    done = command("link", *scheme, "--snr", -4.5, "--channel", "multipath:taps=10",
                   "--in", "file", "--out", "copy")
    assert b"1 that failed were too long for more" in done.stdout


def test_rx_names_the_mode_that_it_heard():
    Path("file").write_bytes(bytes(3000))
    command("tx", "--mode", 6, "--in", "file", "--out", "air.sigmf-meta")
    summary = command("rx", "--in", "air.sigmf-meta", "--out", "copy").stdout
    assert b"mode 6: 2 streams" in summary and b"alpha" not in summary


@pytest.mark.parametrize("mode", [6, 8, 11])
def test_an_echo_at_the_end_of_the_prefix_costs_no_packet(mode):
    payloads = random_payloads(4, 1500)
    sent = np.pad(diffmimo.modulate(LINK, payloads, mode=mode), ((0, 0), (0, 100)))
    air = sent + 0.6 * np.roll(sent[::-1], LINK.cp - 1, axis=1)
    air += np.random.default_rng(1).normal(0, 0.003, (*air.shape, 2)) @ [1, 1j]
    assert [each.payload for each in diffmimo.demodulate(LINK, air)] == payloads


def test_a_clean_stream_ends_with_no_cut_packet():
    """With few carriers, the end of a burst often looks like the start of a lead."""
    link = diffmimo.link_config("2x2", fft=16, carriers=8, cp=4)
    for seed in range(10):
        stats = receive(link, transmit(link, random_payloads(3, 300, seed), snr_db=30)).stats
        assert (stats["frames_detected"], stats["packets_cut"]) == (3, 0)


@pytest.mark.parametrize("mode", [0, 1, 11])
def test_the_longest_packet_is_iterated(mode):
    snr_db = {0: 9, 1: 0, 11: 24}[mode]
    assert lost(LINK, 1, 65535, mode=mode, snr_db=snr_db, sfo_ppm=5) == 0


@pytest.mark.parametrize("antennas", [(sending, receiving) for sending in range(1, 5)
                                      for receiving in range(1, 5)])
def test_one_receiver_takes_any_mix_of_modes(antennas):
    link = diffmimo.link_config(tx_antennas=antennas[0], rx_antennas=antennas[1])
    modes = link.modes()
    payloads = [{"payload": payload, "mode": mode["mode"]}
                for mode in modes for payload in (b"x", random_payloads(1, 333, mode["mode"])[0])]
    gains = np.fft.fft(np.eye(4))[:antennas[1], :antennas[0]] + 0.3 * noise(antennas[::-1])
    air = gains @ diffmimo.modulate(link, payloads)
    packets = diffmimo.demodulate(link, air + 1e-3 * noise(air.shape))
    assert [{"payload": each.payload, "mode": each.mode} for each in packets] == payloads
    needed = [mode["snr_db"] for mode in modes[1:]]
    assert 0 < min(np.diff(needed)) and max(np.diff(needed)) <= 4.5
    assert min(np.diff([mode["bits_per_carrier"] for mode in modes[1:]])) > 0


@pytest.mark.parametrize("preset, bits, must_need", [
    ("2x2", 1, 2), ("2x2", 2, 5), ("2x2", 3, 9), ("2x2", 4, 12), ("2x2", 6, 16), ("2x2", 8, 20),
    ("2x2", 10, 23.5), ("4x4", 2, 1), ("4x4", 4, 5), ("4x4", 12, 16), ("2x2", 0.5, -2)])
def test_a_rung_needs_the_snr_that_is_listed(preset, bits, must_need):
    link = diffmimo.link_config(preset)
    rung, = (each for each in link.modes()[1:] if each["bits_per_carrier"] == pytest.approx(bits))
    assert rung["snr_db"] + 0.4 <= must_need
    assert lost(link, 100, mode=rung["mode"], snr_db=rung["snr_db"] + 0.4) <= 10
    assert lost(link, 100, 64, mode=rung["mode"], snr_db=rung["snr_db"] + 0.4) <= 10
    assert lost(link, 20, mode=rung["mode"], snr_db=rung["snr_db"] - 1.5) >= 6


@pytest.mark.parametrize("gains", [[[1, 0], [1j, 0]], [[0, 1], [0, 1]], [[1, 1], [1, 1]],
                                   [[1, -1], [0, 0]]], ids=str)
@pytest.mark.parametrize("mode", [1, 2, 3])
def test_one_stream_crosses_a_dead_antenna_or_a_channel_of_rank_one(gains, mode):
    payloads = random_payloads(2, 300)
    air = np.array(gains) @ diffmimo.modulate(LINK, payloads, mode=mode)
    packets = diffmimo.demodulate(LINK, air + 0.06 * noise(air.shape))
    assert [each.payload for each in packets] == payloads


def test_a_pdu_or_the_block_names_the_mode():
    sender, listener = diffmimo.transmitter(LINK, mode=4), diffmimo.receiver(LINK, "len")
    poster, sink = gr.basic_block("poster", None, None), PacketSink()
    poster.message_port_register_out(pmt.intern("pdus"))
    graph = wire(sender, listener, sink)
    graph.msg_connect(poster, "pdus", sender, "pdus")
    graph.msg_connect(listener, "pdus", sink, "pdus")
    graph.start()
    for metadata in ({}, {"mode": 9}, {"mode": 99}, {"mode": "fast"}, {"mode": 0}):
        poster.message_port_pub(pmt.intern("pdus"),
                                pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(9, [7] * 9)))
    wait_until(lambda: sender.stats()["packets_sent"] == 4)
    sender.set_mode(1)
    sender.send(b"last")
    wait_until(lambda: len(sink.pdus) == 5)
    graph.stop()
    graph.wait()
    assert [metadata["mode"] for metadata, _ in sink.pdus] == [4, 9, 4, 0, 1]
    assert sender.stats()["packets_refused"] == 1


def test_the_single_blocks_name_a_mode_that_they_cannot_read():
    first = diffmimo.ofdm_demodulator(LINK)
    finish(wire(Source(diffmimo.modulate(LINK, b"x", mode=4)), first, Sink(np.complex64, 2, 52)))
    assert first.stats()["foreign_frames"] == 1 and "mode 4" in first.stats()["mismatch"]


def test_the_commands_take_a_mode_and_refuse_one_that_does_not_exist():
    Path("file").write_bytes(random_payloads(1, 9000)[0])
    modes = command_json("info", "--rate", "2M")["modes"]
    sent = command_json("tx", "--in", "file", "--out", "air.cf32", "--mode", 8,
                        "--packet-bytes", 1484)
    assert modes[8]["mbit_per_s"] == pytest.approx(2 * sent["bits_per_sample"] * 1500 / 1484)
    assert command_json("rx", "--in", "air.cf32", "--out", "copy")["whole"]
    for line in ("link --in file --out copy", "tx --in file --out a.cf32", "ber --measure packets"):
        done = command(*line.split(), "--mode", 12)
        assert done.returncode == 2 and b"0 (2), 1 (0.5), " in done.stderr
