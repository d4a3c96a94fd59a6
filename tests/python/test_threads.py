# SPDX-License-Identifier: GPL-3.0-or-later
"""Several bursts are decoded at once, and the output is that of one thread."""
import os
import time

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import (PacketSink, Source, carry_uplink, noise, random_payloads, receive, transmit,
                     wait_until, wire)


def with_each_count(monkeypatch, run):
    found = []
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("DIFFMIMO_THREADS", threads)
        found.append(run())
    assert found[0] == found[1] == found[2]
    return found[0]


def test_modes_passes_and_failures_keep_their_order(monkeypatch):
    link, rng = diffmimo.link_config("2x2"), np.random.default_rng(1)
    packets = [{"payload": rng.bytes(rng.integers(1, 900)), "mode": mode}
               for mode in rng.choice([0, 0, 0, 2, 4, 6, 9], 60).tolist()]
    air = np.array([[1, 0.6], [-0.3j, 1]]) @ diffmimo.modulate(link, packets)
    air = (air + 0.07 * noise(air.shape))[:, :-300]

    def run():
        heard = receive(link, air, chunks=(7000, 100))
        assert [each.payload for each in diffmimo.demodulate(link, air)] == heard.payloads
        return heard.metadata, heard.stats

    metadata, stats = with_each_count(monkeypatch, run)
    assert stats["packets_ok"] > 30 and stats["packets_failed"] > 3 and stats["packets_cut"] == 1
    assert np.all(np.diff([each["sequence"] for each in metadata]) > 0)


@pytest.mark.parametrize("settings", [{"code": "mduc:L=8", "slots": 2}, {"preset": "8x8"},
                                      {"code": "ostbc:L=4"}], ids=str)
def test_costly_detectors(monkeypatch, settings):
    link, payloads = diffmimo.link_config(**settings), random_payloads(12, 200)
    air = transmit(link, payloads, model="multipath", snr_db=20)

    def run():
        heard = receive(link, air)
        return heard.payloads, heard.metadata

    assert with_each_count(monkeypatch, run)[0] == payloads


def test_an_uplink(monkeypatch):
    link = diffmimo.link_config("2x2", code="mu-alamouti:users=2,blocks=20", rx_antennas=8)
    payloads = [random_payloads(6, 900, user) for user in range(2)]

    def run():
        heard = carry_uplink(link, payloads, model="multipath", snr_db=20)
        return heard.payloads, heard.metadata, heard.stats

    assert with_each_count(monkeypatch, run)[0] == payloads


def test_the_last_packet_needs_no_more_samples_and_then_no_core_is_used(monkeypatch):
    class Quiet(Source):
        def work(self, inputs, outputs):
            count = super().work(inputs, outputs)
            time.sleep(0.1 * (count < 0))
            return max(count, 0)

    monkeypatch.setenv("DIFFMIMO_THREADS", "3")
    link, sink = diffmimo.link_config("2x2"), PacketSink()
    modem = diffmimo.receiver(link, "len")
    graph = wire(Quiet(diffmimo.modulate(link, random_payloads(3, 900), 400, mode=9)), modem, sink)
    graph.start()
    wait_until(lambda: sink.array.size == 2700)
    before = sum(os.times()[:2])
    time.sleep(0.5)
    used = sum(os.times()[:2]) - before
    graph.stop()
    graph.wait()
    assert used < 0.05
