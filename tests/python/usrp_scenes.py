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
from gnuradio.diffmimo.cli import main, radio, radio_ends, report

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
    end = radio_ends.SendingEnd(radio.Radio("tx", args.usrp, 2, args), link, args)
    sending = Sending(end.radio.block, np.ones((2, 100), np.complex64), [(0, radio.BURST_TAG, 200)],
                      end.attach)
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


def pace():
    _, source = open_pair("name=pace", 1)
    source.set_samp_rate(250e3)
    started = time.monotonic()
    finish(wire(source, blocks.head(8, 100_000), blocks.null_sink(8)))
    return {"seconds": time.monotonic() - started}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
