# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole receivers on recorded bursts, in samples per antenna per CPU-second.

The time is that of all threads of the flowgraph, from reading the files to storing the payloads.
Every payload is compared with what was sent. Receivers take turns, and the median run counts.
"""
import statistics
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any, Callable

from gnuradio import blocks, channels, diffmimo, digital, gr

TAG = "packet_len"
ROUNDS = 5
SNR_DB = 30
CFO_SPACINGS = 0.3
TARGET_RATIO = 5


@dataclass
class Contender:
    name: str
    packet_bytes: int
    packets: int
    antennas: int
    make_sender: Callable[[], list[Any]]
    make_receiver: Callable[[], Any]
    rates: list[float] = field(default_factory=list)
    good_packets: int = 0

    def record(self, folder: Path) -> None:
        self.data = Random(1).randbytes(self.packets * self.packet_bytes)
        folder.mkdir()
        (folder / "data").write_bytes(self.data)
        self.files = [folder / f"{n}.cf32" for n in range(self.antennas)]
        graph, sender = gr.top_block(), self.make_sender()
        graph.connect(blocks.file_source(1, str(folder / "data")),
                      blocks.stream_to_tagged_stream(1, 1, self.packet_bytes, TAG), sender[0])
        sinks = [blocks.file_sink(gr.sizeof_gr_complex, str(path)) for path in self.files]
        for n, sink in enumerate(sinks):
            graph.connect(*((block, n) for block in sender), sink)
        graph.run()
        for sink in sinks:
            sink.close()

    def measure(self) -> None:
        graph, receiver, sink = gr.top_block(), self.make_receiver(), blocks.vector_sink_b()
        for n, path in enumerate(self.files):
            source = blocks.file_source(gr.sizeof_gr_complex, str(path))
            source.set_min_output_buffer(0, 1 << 16)
            graph.connect(source, (receiver, n))
        graph.connect(receiver, sink)
        started = time.process_time()
        graph.run()
        seconds = time.process_time() - started
        self.rates.append(self.files[0].stat().st_size / gr.sizeof_gr_complex / seconds)
        self.good_packets = len(self.split(bytes(sink.data())) & self.split(self.data))

    def split(self, data: bytes) -> set[bytes]:
        return {data[i:i + self.packet_bytes] for i in range(0, len(data), self.packet_bytes)}


def ours(preset: str, packet_bytes: int, packets: int) -> Contender:
    link = diffmimo.link_config(preset)
    return Contender(
        f"diffmimo {preset}, fec {link.fec}", packet_bytes, packets, link.rx_antennas,
        lambda: [diffmimo.transmitter(link, TAG, pad=0),
                 diffmimo.channel_model(link, snr_db=SNR_DB, cfo_spacings=CFO_SPACINGS)],
        lambda: diffmimo.receiver(link, TAG))


def ofdm_rx() -> Contender:
    """Its default buffers hold no longer packet."""
    settings = {"fft_len": 64, "cp_len": 16, "packet_length_tag_key": TAG, "bps_payload": 2}
    return Contender(
        "GNU Radio ofdm_rx, QPSK, no fec", 250, 1500, 1,
        lambda: [digital.ofdm_tx(**settings),
                 channels.channel_model(8 * 10 ** (-SNR_DB / 20), CFO_SPACINGS / 64)],
        lambda: digital.ofdm_rx(**settings))


def run() -> bool:
    contenders = [
        ofdm_rx(),
        ours("2x2", 250, 6000),
        ours("2x2", 1500, 1500),
        ours("4x4", 1500, 800)
    ]
    with tempfile.TemporaryDirectory() as folder:
        for index, contender in enumerate(contenders):
            contender.record(Path(folder) / str(index))
        for contender in contenders * ROUNDS:
            contender.measure()
    ratios = [
        statistics.median(c.rates) / statistics.median(contenders[0].rates) for c in contenders
    ]
    print(f"{'receiver':34}{'bytes':>6}{'good packets':>15}{'MS/s':>8}{'ratio':>7}")
    for c, ratio in zip(contenders, ratios):
        print(f"{c.name:34}{c.packet_bytes:6}{f'{c.good_packets}/{c.packets}':>15}"
              f"{statistics.median(c.rates) / 1e6:8.1f}{ratio:7.1f}")
    met = min(ratios[1:3]) >= TARGET_RATIO and all(c.good_packets == c.packets
                                                   for c in contenders[1:])
    print(f"2x2 at least {TARGET_RATIO} times ofdm_rx: {'met' if met else 'MISSED'}")
    return met
