# SPDX-License-Identifier: GPL-3.0-or-later
"""Sinks that need an unbroken stream: the stream filler, and --soapy on our own radio."""
import json
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, diffmimo, filter

import offline
from harness import (COMMAND, Sink, Source, command_json, finish, random_payloads, wait_until, wire)

LINK = diffmimo.link_config("1x1")


def soapy_command(name, *options):
    return [*COMMAND, name, "--soapy", offline.soapy_radio(), "--freq", "915M", "--json", *options]


def on_soapy(name, *options):
    return json.loads(offline.run(*soapy_command(name, *options)).stdout)


def test_zeros_go_only_between_bursts_and_no_faster_than_the_clock():
    """The source is slow, so the filler runs out of input within each burst."""
    source = Source(np.ones((2, 300), np.complex64), chunks=(7,),
                    tags=[(0, "burst_len", 100), (100, "burst_len", 200)])
    work = source.work
    source.work = lambda *buffers: time.sleep(0.004) or work(*buffers)
    filler, sink = diffmimo.stream_filler(diffmimo.link_config(), 1e6, 0.01), Sink(np.complex64, 2)
    started = time.monotonic()
    finish(wire(source, filler, sink))
    assert sink.array.shape[1] <= 1e6 * (0.01 + 1.001 * (time.monotonic() - started)) + 1
    places = np.flatnonzero(sink.array[0])
    assert len(places) == 300 and np.array_equal(*sink.array)
    assert set(np.flatnonzero(np.diff(places) > 1)) <= {99}
    assert places[0] >= 10_000 and sink.array.shape[1] - places[-1] > 2 * 131_072
    assert filler.bursts() == 2 and filler.drained()


def test_each_packet_passes_a_long_filter_without_waiting_for_the_next():
    modem, receiver = diffmimo.transmitter(LINK), diffmimo.receiver(LINK)
    graph = wire(modem, diffmimo.stream_filler(LINK, 1e6),
                 filter.fft_filter_ccf(1, [0] * 4000 + [1] + [0] * 4000),
                 blocks.stream_to_vector(8, 32768), blocks.vector_to_stream(8, 32768), receiver)
    graph.start()
    try:
        for count in range(1, 11):
            modem.send(b"short")
            wait_until(lambda: receiver.stats()["packets_ok"] == count)
    finally:
        graph.stop()
        graph.wait()


def test_each_piece_of_a_pipe_leaves_the_radios_buffer_without_waiting_for_the_next():
    receiver, heard = diffmimo.plain_receiver(LINK), []
    Path("air").touch()
    words = soapy_command("tx", "--preset", "1x1", "--in", "-", "--packet-bytes", 5, "--gain", 20)
    with open("air", "rb") as air, subprocess.Popen(
            offline.offline(*words), env=offline.ENVIRONMENT, stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL) as sender:
        def has_heard(count):
            frames = (Path("air").stat().st_size - air.tell()) // 16
            heard.extend(receiver.receive(np.frombuffer(air.read(16 * frames), "c8")[None, ::2]))
            return len(heard) == count

        for count in range(1, 11):
            sender.stdin.write(b"%5d" % count)
            sender.stdin.flush()
            wait_until(lambda: has_heard(count))
    assert sender.returncode == 0
    assert [int(packet.payload[-5:]) for packet in heard] == [*range(1, 11)]


def test_a_file_crosses_to_its_last_packet_and_is_recorded():
    Path("a").write_bytes(random_payloads(1, 9000)[0])
    done = offline.run(*soapy_command("tx", "--in", "a", "--gain", "6/6", "--antenna", "aux",
                                      "--lead-in", 0.1, "--rate", "2M"))
    sent = json.loads(done.stdout)
    assert "--lead-in has no effect" in done.stderr
    assert (sent["packets_sent"], sent["underflows"]) == (6, None)
    assert sent["tx_radio"] == {"device": offline.soapy_radio(), "freq": 915e6, "rate": 2e6,
                                "gains_db": [6, 6], "ports": ["AUX", "AUX"]}
    heard = on_soapy("rx", "--out", "b", "--record", "heard.sigmf-meta", "--rate", "2M")
    assert (heard["packets_ok"], heard["overflows"]) == (6, None)
    command_json("rx", "--in", "heard.sigmf-meta", "--out", "c")
    assert Path("a").read_bytes() == Path("b").read_bytes() == Path("c").read_bytes()


def test_ota_changes_the_gain_only_once_the_radio_has_sent_what_it_holds():
    result = on_soapy("ota", "--rx-soapy", offline.soapy_radio("./air"), "--packets", 5,
                      "--gain-sweep", "0/10")
    assert [point["packets_ok"] for point in result["points"]] == [5, 5]
    # An RMS of 0.2 less 20 dB, over noise of 0.002, on 52 of 64 carriers.
    assert [point["snr_db"] for point in result["points"]] == pytest.approx([20.9, 30.9], abs=0.7)
    assert result["rx_radio"]["device"].endswith("./air")


@pytest.mark.parametrize("options, message", [
    (["--soapy", "air=air"], "must name its driver"),
    (["--soapy", "driver=full_buffers,air=air,busy=1"], "cannot stream 2 tx channels: the device"),
    (["--preset", "4x4"], "cannot open 4 tx channels"),
    (["--rate", "50M"], "Unsupported sample rate"),
    (["--freq", "9G"], "cannot tune to 9000 MHz"),
    (["--tx-gain", "30"], "between 0 and 20 dB on this SoapySDR radio"),
    (["--lo-offset", "1M"], "OFFSET"),
    (["--tx-subdev", "A:0"], "no choice of --tx-subdev"),
])
def test_what_the_radio_cannot_do_is_refused_before_anything_is_sent(options, message):
    assert message in offline.run(*soapy_command("ota", *options), status=2).stderr
    assert not Path("air").exists()
