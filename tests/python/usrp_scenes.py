# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives the virtual USRP with gr-uhd's own blocks. `usrp_scenes.py NAME` prints what was seen."""
import json
import sys
import time
import types

import numpy as np
import pmt
from gnuradio import blocks, diffmimo, uhd
from gnuradio.diffmimo import _native
from gnuradio.diffmimo.cli import main, report
from gnuradio.diffmimo.radios import ends, radio

from harness import PacketSink, Sink, Source, finish, transmit, wait_until, wire

RATE = 1e6


def open_pair(device, channels, rx_gain=50):
    stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
    address = f"type=virtual,{device}"
    sink, source = uhd.usrp_sink(address, stream, "len"), uhd.usrp_source(address, stream)
    source.set_recv_timeout(0.5, True)
    for channel in range(channels):
        sink.set_center_freq(1e9, channel)
        source.set_center_freq(1e9, channel)
        source.set_gain(rx_gain, channel)
    return sink, source


class Sending:
    """Plays samples with their tags into the sink, and keeps the flowgraph open after them."""

    def __init__(self, sink, samples, tags, attach=lambda graph: graph):
        self.events, self._log = [], _native.message_log()
        source = Source(samples, tags)
        work = source.work
        source.work = lambda *buffers: max(0, work(*buffers))
        self.graph = attach(wire(source, sink))
        self.graph.msg_connect(sink, "async_msgs", self._log, "pdus")
        self.graph.start()

    def until(self, event):
        def seen():
            for message in self._log.take():
                codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
                self.events.append(str(pmt.car(codes)))
            return event in self.events
        wait_until(seen)
        return self

    def stop(self):
        self.graph.stop()
        self.graph.wait()
        return self.events


def at(seconds):
    return pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1))


def exchange(sink, source, samples, start, *receiver):
    """Sends one burst at 1000.6 s, and listens from `start` to 1000.7 s.

    The clock is put forward only once both ends are waiting, so the host cannot be late.
    """
    sending = Sending(sink, samples, [(0, "len", samples.shape[1]), (0, "tx_time", at(1000.6))])
    wait_until(lambda: sink.nitems_read(0) == samples.shape[1])
    source.set_start_time(uhd.time_spec(start))
    graph = wire(source, *receiver)
    if len(receiver) > 1:
        graph.msg_connect(receiver[0], "pdus", receiver[1], "pdus")
    graph.start()
    source.set_time_now(uhd.time_spec(1000.45))
    wait_until(lambda: source.nitems_written(0) > (1000.7 - start) * RATE)
    return graph, sending


def close(graph, sending):
    graph.stop()
    graph.wait()
    return sending.until("burst_ack").stop()


def timed_burst():
    link = diffmimo.link_config("4x4")
    sink, source = open_pair("ppm=5", 4, rx_gain=30)
    packets = PacketSink()
    running = exchange(sink, source, transmit(link, [b"on time"], pad=32), 1000.5,
                       diffmimo.receiver(link, "len"), packets)
    wait_until(lambda: packets.pdus)
    (metadata, payload), = packets.pdus
    return {"events": close(*running), "payload": payload.decode(), **metadata}


def levels():
    """One transmit antenna at a time, so each reaches every receive antenna with gain 1."""
    sink, source = open_pair("ppm=0,snr=200", 2)
    sink.set_gain(6, 0)
    source.set_gain(44, 1)
    samples = np.zeros((2, 3000), np.complex64)
    samples[0, :1000], samples[1, 1000:2000], samples[0, 2000:] = 0.1, 5, 0.9
    heard = Sink(np.complex64, 2)
    running = exchange(sink, source, samples, 1000.5, heard)
    wait_until(lambda: heard.array.shape[1] > 103_000)
    close(*running)
    array = heard.array
    codes = array.view(np.float32).astype(float) * 32767
    picked = array[:, [100_500, 101_500, 102_500]]
    starts = [[value for _, key, value in tags if key == "rx_time"] for tags in heard.tags]
    return {"starts": starts, "sounding": np.flatnonzero(array[1])[[0, -1]].tolist(),
            "levels": abs(picked).tolist(), "phases": np.angle(picked[:, 0]).tolist(),
            "largest_part": float(abs(array.view(np.float32)).max()),
            "on_grid": bool(np.allclose(codes, np.round(codes), rtol=0, atol=0.01))}


def interference():
    """A silent burst, with a tone on the first antenna and a pulse on the second."""
    sink, source = open_pair("ppm=0,snr=200,channel=tgn-a,tone.freq=8,tone.level_db=-6,"
                             "tone.antenna=0,pulse.antenna=1,pulse.level_db=0,pulse.length=1500",
                             2, rx_gain=44)
    heard = Sink(np.complex64, 2)
    running = exchange(sink, source, np.zeros((2, 3000), np.complex64), 1000.5, heard)
    wait_until(lambda: heard.array.shape[1] > 103_000)
    close(*running)
    tone, pulse = heard.array[:, 100_000:103_000]
    return {"tone": float(abs(np.mean(tone * np.exp(-2j * np.pi * np.arange(3000) / 8))) ** 2),
            "pulse": float(np.var(pulse[1000:2500])),
            "struck": np.flatnonzero(pulse)[[0, -1]].tolist()}


def faults():
    sink, source = open_pair("patience=0", 2)
    sink.set_time_now(uhd.time_spec(100.0))
    ones = np.ones((2, 100), np.complex64)
    seen = {"late": Sending(sink, ones, [(0, "len", 100), (0, "tx_time", at(50))])
            .until("time_error").stop(),
            "short": Sending(sink, ones, [(0, "len", 200)]).until("underflow").stop()}
    try:
        source.start()
        source.issue_stream_cmd(uhd.stream_cmd_t(uhd.stream_mode_t.STREAM_MODE_START_CONTINUOUS))
    except RuntimeError as refusal:
        seen["untimed start"] = str(refusal)
    return seen


def underflow_report():
    """The commands' sending end, given only half of a burst."""
    args = main.make_parser().parse_args(["ota", "--usrp", "type=virtual,patience=0", "--freq=1G"])
    link = diffmimo.link_config()
    end = ends.SendingEnd(radio.Radio("tx", args.usrp, 2, args), link, args)

    def attach(graph):
        """The half burst goes past the timer, so that it cannot also be late."""
        for port in range(2):
            graph.connect(blocks.vector_source_c([]), (end.timer, port), blocks.null_sink(8))
        return end.attach(graph)

    sending = Sending(end.radio.block, np.ones((2, 100), np.complex64), [(0, radio.BURST_TAG, 200)],
                      attach)
    result = report.Report(link)
    wait_until(lambda: end.add_to(result, faults_are_losses=True) or result.values["underflows"])
    sending.stop()
    # A real radio's second channel reports the same underflow.
    report_of_other = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"),
                                   pmt.list1(pmt.intern("underflow")))
    report_of_other = pmt.dict_add(report_of_other, pmt.intern("channel"), pmt.from_uint64(1))
    message = pmt.cons(pmt.intern("uhd_async_msg"), report_of_other)
    end._log = types.SimpleNamespace(take=lambda: [message])
    end.add_to(result, faults_are_losses=True)
    return result.values


def b210_clocks():
    """The master clock, rate and frequency, before the stream opens and after."""
    def state():
        return [sink.get_clock_rate(), sink.get_samp_rate(), sink.get_center_freq(0)]

    seen = {}
    for rate, channels in ((1e6, 2), (7.68e6, 2), (10e6, 1), (10e6, 2)):
        name = f"{rate:g} {channels}"
        sink, _ = open_pair(f"product=b210,name={name}", channels)
        sink.set_samp_rate(rate)
        sink.set_center_freq(uhd.tune_request(2.45e9, 6e6), 0)
        before = state()
        sink.start()
        seen[name] = [before, state()]
    return seen


def b210_amplifier():
    sink, source = open_pair("product=b210,snr=200", 1)
    sink.set_gain(60, 0)
    heard = Sink(np.complex64, 1)
    running = exchange(sink, source, np.full((1, 1000), 0.5, np.complex64), 1000.5, heard)
    wait_until(lambda: heard.array.shape[1] > 103_000)
    close(*running)
    return {"sounding": np.flatnonzero(heard.array[0])[[0, -1]].tolist()}


def b210_late_packets():
    """A burst of two packets that is 50 s late, then one that is in time."""
    sink, _ = open_pair("product=b210", 2)
    sink.set_time_now(uhd.time_spec(100.0))
    tags = [(0, "len", 3000), (0, "tx_time", at(50)),
            (3000, "len", 100), (3000, "tx_time", at(1000))]
    sending = Sending(sink, np.ones((2, 3100), np.complex64), tags)
    wait_until(lambda: sink.nitems_read(0) == 3100)
    sink.set_time_now(uhd.time_spec(999.99))
    events = sending.until("burst_ack").stop()
    return events[:events.index("burst_ack") + 1]


def b210_stale_sample():
    """The first rx_time, less the time at which the stream was to start."""
    seen = {}
    for name in ("start and stop", "made ready"):
        args = main.make_parser().parse_args(["ota", "--usrp", "", "--freq=1G"])
        usrp = radio.Radio("rx", f"type=virtual,product=b210,name={name}", 2, args)
        if name == "made ready":
            radio.make_ready([usrp], args.rate)
        else:
            usrp.block.set_start_time(uhd.time_spec(1000.0))
            usrp.block.start()
            usrp.block.stop()
            usrp.block.set_time_now(uhd.time_spec(1000.0))
        start, heard = usrp.now() + 0.25, Sink(np.complex64, 2)
        usrp.block.set_start_time(uhd.time_spec(start))
        graph = wire(usrp.block, heard)
        graph.start()
        wait_until(lambda: heard.array.shape[1] > 1)
        graph.stop()
        graph.wait()
        seen[name] = next(sum(time) for _, key, time in heard.tags[0] if key == "rx_time") - start
    return seen


def pace():
    _, source = open_pair("name=pace", 1)
    source.set_samp_rate(250e3)
    started = time.monotonic()
    finish(wire(source, blocks.head(8, 100_000), blocks.null_sink(8)))
    return {"seconds": time.monotonic() - started}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
