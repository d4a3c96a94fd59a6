# SPDX-License-Identifier: GPL-3.0-or-later
"""The software USRP under gr-uhd's blocks, and our blocks' part of UHD's contract."""
import time

import numpy as np
import pmt
import pytest
from gnuradio import diffmimo

from harness import (Sink, byte_source, finish, noise, pdu, random_payloads, receive, transmit,
                     wait_until, wire)
from offline import scene


def test_a_timed_burst_arrives_when_it_was_sent_with_the_crystal_s_offset():
    seen = scene("timed_burst")
    assert (seen["payload"], seen["events"]) == ("on time", ["burst_ack"])
    assert seen["arrival_sample"] == 100_000 + 32
    assert sum(seen["rx_time"]) == pytest.approx(1000.6 + 32e-6, abs=1e-7)
    assert seen["cfo_spacings"] == pytest.approx(5e3 / (1e6 / 64), abs=0.01)


def test_channels_start_together_and_have_gain_phase_and_sixteen_bits():
    seen = scene("levels")
    assert seen["starts"] == [[[1000, pytest.approx(0.5)]]] * 2
    assert seen["sounding"] == [100_000, 102_999]
    first, second = seen["levels"]
    assert [first[0], second[0]] == pytest.approx([0.2, 0.1], rel=0.01)
    assert second[1] == pytest.approx(0.5, rel=0.01), "5 leaves the transmitter as 1"
    assert first[2] < 1.5 and 0.9999 < seen["largest_part"] <= 1 and seen["on_grid"]
    assert abs(np.sin(seen["phases"][0] - seen["phases"][1])) > 0.01


def test_tones_and_pulses_have_their_levels_and_are_timed_from_the_first_burst():
    seen, signal = scene("interference"), 2 * 0.2**2 * 10 ** ((44 - 50) / 10)
    assert seen["tone"] == pytest.approx(signal * 10**-0.6, rel=0.01)
    assert seen["pulse"] == pytest.approx(signal, rel=0.1)
    assert seen["struck"] == [1000, 2499]


def test_without_patience_it_reports_what_hardware_would():
    seen = scene("faults")
    assert (seen["late"], seen["short"]) == (["time_error"], ["underflow"])
    assert "timed start" in seen["untimed start"]


def test_the_commands_count_an_underflow():
    seen = scene("underflow_report")
    assert (seen["underflows"], seen["late_bursts"]) == (1, 0)


def test_samples_come_no_faster_than_the_sample_clock():
    assert scene("pace")["seconds"] > 0.37


def test_each_burst_is_timed_on_its_first_sample_and_is_as_long_as_its_tag():
    link, sink = diffmimo.link_config(), Sink(np.complex64, 2)
    timer = diffmimo.burst_timer(link, 1e3, lambda: 1.7e9, lead=0.25, gap=0.5)
    payloads = [bytes(length) for length in (9000, 1, 700)]
    finish(wire(byte_source(payloads), diffmimo.transmitter(link, "len"), timer, sink))
    lengths = [link.burst_samples(len(payload)) + 64 for payload in payloads]
    firsts = np.cumsum([0, *lengths]).tolist()
    assert np.array_equal(sink.array, transmit(link, payloads, pad=32))
    for tags in sink.tags:
        assert [(at, n) for at, key, n in tags if key == "burst_len"] == list(zip(firsts, lengths))
    places, times = zip(*((at, time) for at, key, time in sink.tags[0] if key == "tx_time"))
    assert list(places) == firsts[:3] and all(type(time) is tuple for time in times)
    assert [whole - 1.7e9 + part for whole, part in times] == pytest.approx(
        [0.25 + first / 1e3 + 0.5 * index for index, first in enumerate(firsts[:3])], abs=1e-5)


@pytest.mark.parametrize("rate, zeros", [(1e6, 400), (500e6, 200_000)])
def test_a_lead_in_is_zeros_within_the_burst_s_length(rate, zeros):
    link, sink = diffmimo.link_config(), Sink(np.complex64, 2)
    timer = diffmimo.burst_timer(link, 5, lambda: 0, lead=0, gap=0.25, lead_in=4e-4)
    timer.set_samp_rate(rate)
    finish(wire(byte_source([b"a", b"b"]), diffmimo.transmitter(link, "len"), timer, sink))
    bursts = np.split(transmit(link, [b"a", b"b"], pad=32), 2, axis=1)
    assert np.array_equal(sink.array, np.hstack([np.pad(b, ((0, 0), (zeros, 0))) for b in bursts]))
    length = zeros + bursts[0].shape[1]
    tags = [(at, value) for at, key, value in sink.tags[1] if key == "burst_len"]
    assert tags == [(0, length), (length, length)]
    first, second = (sum(value) for _, key, value in sink.tags[0] if key == "tx_time")
    assert second - first == pytest.approx(0.25 + length / rate, abs=1e-9)


def test_a_burst_waits_in_the_timer_until_the_sink_can_take_it_within_a_second():
    """The radio's clock creeps, and moves further only when the test says."""
    link, sink, skipped, asked = diffmimo.link_config(), Sink(np.complex64, 2), [100], []

    def clock():
        asked.append(None)
        return skipped[0] + time.process_time() * 1e-3

    modem = diffmimo.transmitter(link)
    timer = diffmimo.burst_timer(link, 1e6, clock, lead=3, gap=2)
    graph = wire(modem, timer, sink)
    graph.start()
    for _ in range(2):
        modem.send(b"x")
    handed_over = []
    for bursts in range(3):
        wait_until(lambda: sink.array.shape[1] >= bursts * (link.burst_samples(1) + 64))
        asked.clear()
        wait_until(lambda: bursts == 2 or len(asked) > 3)
        handed_over.append(sink.array.shape[1] / (link.burst_samples(1) + 64))
        skipped[0] += 2.4 if bursts == 0 else 2
    graph.stop()
    graph.wait()
    assert handed_over == [0, 1, 2]


def test_a_lone_burst_reaches_the_radio_whole_without_a_second_packet():
    link, sink = diffmimo.link_config(), Sink(np.complex64, 2)
    modem = diffmimo.transmitter(link)
    graph = wire(modem, diffmimo.burst_timer(link, 1e6, lambda: 0), sink)
    graph.start()
    modem.send(bytes(1500))
    wait_until(lambda: sink.array.shape[1] >= link.burst_samples(1500) + 64)
    graph.stop()
    graph.wait()
    assert sink.array.shape[1] == sink.tags[1][0][2] == link.burst_samples(1500) + 64


@pytest.mark.parametrize("chunk", [97, 1 << 30])
@pytest.mark.parametrize("start, end, lost", [(2.3, 2.8, [2]), (2.5, 4.5, [2, 3, 4]),
                                              (1.999, 2.001, [])])
def test_an_overflow_loses_only_the_bursts_it_cuts_and_later_times_are_right(start, end, lost,
                                                                             chunk):
    link, payloads = diffmimo.link_config(), random_payloads(7, 1500)
    air = transmit(link, payloads, pad=32, snr_db=25)
    length = link.burst_samples(1500) + 64
    start, end = int(start * length), int(end * length)
    # The bursts after the gap are far weaker than the one that it cut.
    air[:, end:] = air[:, end:] + 0.08 * noise(air[:, end:].shape)
    tags = [(at, key, value) for at, sample in ((0, 0), (start, end)) for key, value in (
        ("rx_time", pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(sample / 1e6))),
        ("rx_rate", 1e6))]
    heard = receive(link, np.delete(air, np.s_[start:end], axis=1), tags=tags, chunks=(chunk,))
    kept = [index for index in range(7) if index not in lost]
    assert heard.payloads == [payloads[index] for index in kept]
    for index, metadata in zip(kept, heard.metadata):
        sample = index * length + 32
        assert sum(metadata["rx_time"]) == pytest.approx(7 + sample / 1e6, abs=1e-7)
        assert metadata["arrival_sample"] == sample - (end - start) * (sample > start)


def test_the_monitor_counts_gaps_and_a_link_that_is_down():
    monitor, sink = diffmimo.link_monitor(window=10), Sink(np.float32, 4)
    graph = wire(monitor, sink)
    graph.start()
    for sequence in (65534, 65535, 2):
        metadata = {"sequence": sequence, "payload_bytes": 1, "fec": "1/2", "snr_db": 12.0,
                    "cfo_spacings": -1.5, "mean_alpha": 0.75}
        monitor._post(pmt.intern("pdus"), pmt.cons(pmt.to_pmt(metadata), pmt.cdr(pdu(b"x"))))
    wait_until(lambda: sink.array.shape[1] == 5)
    assert sink.array[:, -1].tolist() == pytest.approx([12, -1.5, 0.75, 2 / 5])
    for _ in range(16 + 10):
        monitor._post(pmt.intern("sent"), pdu(b"x"))
    wait_until(lambda: sink.array.shape[1] == 15)
    graph.stop()
    graph.wait()
    assert sink.array[3, -1] == 1
