# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block inherits from GNU Radio, and how its message ports end."""
import os
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import blocks, diffmimo, filter, gr, pdu

from harness import (PATIENCE_S, Sink, Source, byte_source, finish, random_payloads, Reception,
                     wire)

LINK = diffmimo.link_config("2x2")
UPLINK = diffmimo.link_config("2x2", code="mu-alamouti:users=2,blocks=20", rx_antennas=8)
CORE = [min(os.sched_getaffinity(0))]


def every_block():
    """With and without the optional byte ports."""
    for name in diffmimo.__all__:
        kind = getattr(diffmimo, name)
        if isinstance(kind, type) and hasattr(kind, "to_basic_block"):
            first = {"link_monitor": [], "burst_timer": [LINK, 1e6, float],
                     "stream_filler": [LINK, 1e6], "two_way_link": [LINK, 1e6],
                     "uplink_transmitter": [UPLINK, 0],
                     "uplink_receiver": [UPLINK]}.get(name, [LINK])
            yield kind(*first)
            if "length_tag" in kind.__init__.__doc__:
                yield kind(*first, length_tag="len")


def call_all_inherited(block):
    """Each public method with the first arguments that it takes. Returns those that took none."""
    port, gone = pmt.intern("pdus"), blocks.message_debug()
    tries = [(), (CORE,), ("warn",), (0,), (0, 4096), (port,), (port, pmt.PMT_NIL), (1.0,), (1, 1),
             (gone,), (gone, port, gone, port), (gone, 0, gone, 0), (0, port, port),
             (gr.TPP_DONT,)]
    # These are the scheduler's, and need the buffers of a running flowgraph in any block.
    schedulers = ("general_work", "forecast", "consume", "produce", "start", "stop", "finished",
                  "system_handler", "set_detail", "delete_head_blocking", "fixed_rate_")
    # And these need a type that Python does not have.
    unbound = ("mp_relative_rate", "get_iterator", "erase_msg")
    # This would open ControlPort to the network.
    listening = "setup_pc_rpc"
    untried = []
    for name in sorted(set(dir(block)) - set(type(block).__dict__), reverse=True):
        if (name.startswith(("_", *schedulers, *unbound, listening))
                or not callable(getattr(block, name))):
            continue
        for arguments in tries:
            try:
                getattr(block, name)(*arguments)
            except TypeError:
                continue
            except (ValueError, RuntimeError, IndexError):
                pass
            break
        else:
            untried.append(name)
    return untried


def test_no_inherited_method_crashes_a_block():
    done = subprocess.run([sys.executable, "-X", "faulthandler", __file__], capture_output=True,
                          text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr[-2000:]
    assert int(done.stdout.split()[-1]) == 22


def test_affinity_and_log_level_reach_a_block_through_its_top_block():
    payloads = random_payloads(3, 100)
    sender, listener = diffmimo.transmitter(LINK, "len"), diffmimo.receiver(LINK, "len")
    sink = Sink(np.uint8)
    graph = wire(byte_source(payloads), sender, listener, sink)
    graph.set_processor_affinity(CORE)
    graph.set_log_level("error")
    for block in (sender, listener):
        assert (list(block.processor_affinity()), block.log_level()) == (CORE, "error")
    sender.unset_processor_affinity()
    assert not sender.processor_affinity()
    finish(graph)
    assert sink.array.tobytes() == b"".join(payloads)


def test_a_transmitters_buffer_can_be_made_small():
    sender, sink = diffmimo.transmitter(LINK, "len"), Sink(np.complex64, 2)
    sender.set_max_output_buffer(4096)
    finish(wire(byte_source(random_payloads(20, 1500)), sender, sink))
    assert max(part.shape[1] for part in sink.parts) <= 4096


def test_the_merged_port_of_an_uplink_outlasts_each_user():
    payloads = [random_payloads(count, 300, count) for count in (2, 18)]
    graph, air = gr.top_block(), diffmimo.channel_model(UPLINK, "multipath", 25)
    station = diffmimo.uplink_receiver(UPLINK)
    merged, sink = pdu.pdu_to_tagged_stream(gr.types.byte_t, "len"), blocks.vector_sink_b()
    sources = list(map(byte_source, payloads))
    for user, source in enumerate(sources):
        sender = diffmimo.uplink_transmitter(UPLINK, user, "len")
        graph.connect(source, sender)
        for port in range(2):
            graph.connect((sender, port), (air, 2 * user + port))
    for port in range(8):
        graph.connect((air, port), (station, port))
    graph.msg_connect(station, "pdus", merged, "pdus")
    graph.connect(merged, sink)
    finish(graph)
    data = bytes(sink.data())
    assert {data[at:at + 300] for at in range(0, len(data), 300)} == {*payloads[0], *payloads[1]}


def test_the_monitor_outlasts_a_finite_source_of_sent_packets():
    source = byte_source(random_payloads(12, 1500))
    packets = pdu.tagged_stream_to_pdu(gr.types.byte_t, "len")
    listener, monitor = diffmimo.receiver(LINK), diffmimo.link_monitor()
    sender, readings = diffmimo.transmitter(LINK), Sink(np.float32, 4)
    graph = wire(sender, diffmimo.channel_model(LINK, snr_db=20), listener)
    graph.connect(source, packets)
    graph.msg_connect(packets, "pdus", sender, "pdus")
    graph.msg_connect(packets, "pdus", monitor, "sent")
    graph.msg_connect(listener, "pdus", monitor, "pdus")
    for port in range(4):
        graph.connect((monitor, port), (readings, port))
    finish(graph)
    assert readings.array[0] == pytest.approx([20] * 12, abs=1.5)


def test_a_stated_rate_gives_the_time_after_a_resampler():
    one = diffmimo.link_config("1x1")
    bursts = diffmimo.modulate(one, random_payloads(3, 500), pad=3000)
    doubled = np.fft.ifft(np.insert(np.fft.fft(bursts[0]), bursts.size // 2, np.zeros(bursts.size)))
    source = Source(doubled[None].astype(np.complex64),
                    [(0, "rx_time", pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.25))),
                     (0, "rx_rate", 2e6)])
    heard = Reception(one, source, filter.fir_filter_ccf(2, [1.0]), samp_rate=1e6)
    starts = 3000 + np.arange(3) * (one.burst_samples(500) + 6000)
    assert [sum(each["rx_time"]) for each in heard.metadata] == pytest.approx(
        7.25 + starts / 1e6, abs=3e-6)
    with pytest.raises(ValueError, match="samp_rate"):
        diffmimo.ofdm_demodulator(one, -1)


if __name__ == "__main__":
    made = list(every_block())
    for each in made:
        assert not call_all_inherited(each), call_all_inherited(each)
    print(len(made))
