# SPDX-License-Identifier: GPL-3.0-or-later
"""Records bursts, and times the flowgraphs that make and read them.

Rates are samples on each antenna in a second of CPU time, over all threads, from reading the files
to storing the payloads. Every payload is compared with what was sent.
"""
import struct
import time
from pathlib import Path
from random import Random
from typing import Any

from gnuradio import blocks, diffmimo, gr

TAG = "packet_len"
AIR: dict[str, Any] = {"snr_db": 30, "cfo_spacings": 0.3}
# Of a file's piece, as the air format has it.
PIECE_HEADER = struct.Struct(">BBIBIBI")


def cpu_seconds(graph: Any) -> float:
    started = time.process_time()
    graph.run()
    return time.process_time() - started


def wire(graph: Any, ports: int, *chain: Any) -> None:
    for port in range(ports):
        graph.connect(*((block, port) for block in chain))


class Bursts:
    """Back-to-back bursts with the pieces of a random file, in a file for each receive antenna."""

    def __init__(self, folder: Path, packets: int, packet_bytes: int, antennas: int) -> None:
        folder.mkdir(parents=True)
        self.packets, self.packet_bytes = packets, packet_bytes
        size, random = packet_bytes - PIECE_HEADER.size, Random(1)
        self.data = b"".join(PIECE_HEADER.pack(0xDF, 1, 0, 0, index * size, 0, packets * size)
                             + random.randbytes(size) for index in range(packets))
        self.data_file = folder / "data"
        self.data_file.write_bytes(self.data)
        self.files = [folder / f"{n}.cf32" for n in range(antennas)]

    @property
    def samples(self) -> int:
        return self.files[0].stat().st_size // int(gr.sizeof_gr_complex)

    def pieces_in(self, file: bytes) -> int:
        size = self.packet_bytes - PIECE_HEADER.size
        return sum(file[index * size:(index + 1) * size] == self.data[end - size:end] for index, end
                   in enumerate(range(self.packet_bytes, len(self.data) + 1, self.packet_bytes)))

    def feed(self, sender: Any) -> Any:
        graph = gr.top_block()
        graph.connect(blocks.file_source(1, str(self.data_file)),
                      blocks.stream_to_tagged_stream(1, 1, self.packet_bytes, TAG), sender)
        return graph

    def record(self, sender: Any, channel: Any, tx_antennas: int) -> "Bursts":
        graph = self.feed(sender)
        wire(graph, tx_antennas, sender, channel)
        sinks = [blocks.file_sink(gr.sizeof_gr_complex, str(path)) for path in self.files]
        for n, sink in enumerate(sinks):
            graph.connect((channel, n), sink)
        graph.run()
        for sink in sinks:
            sink.close()
        return self

    def play(self, receiver: Any) -> Any:
        graph = gr.top_block()
        for n, path in enumerate(self.files):
            source = blocks.file_source(gr.sizeof_gr_complex, str(path))
            source.set_min_output_buffer(0, 1 << 16)
            graph.connect(source, (receiver, n))
        return graph

    def receive(self, receiver: Any, least_share: float = 1) -> float:
        def packets(data: bytes) -> set[bytes]:
            size = self.packet_bytes
            return {data[first:first + size] for first in range(0, len(data), size)}

        graph, sink = self.play(receiver), blocks.vector_sink_b(1, len(self.data))
        graph.connect(receiver, sink)
        seconds = cpu_seconds(graph)
        good = len(packets(bytes(sink.data())) & packets(self.data))
        if good < least_share * self.packets:
            raise RuntimeError(f"{receiver.name()} delivered {good} of {self.packets} packets")
        return self.samples / seconds

    def transmit(self, link: diffmimo.link_config) -> float:
        sender = diffmimo.transmitter(link, TAG, pad=0)
        graph = self.feed(sender)
        wire(graph, link.tx_antennas, sender, blocks.null_sink(gr.sizeof_gr_complex))
        return self.samples / cpu_seconds(graph)


def record(folder: Path, link: diffmimo.link_config, packets: int,
           packet_bytes: int = 1500, mode: int = 0, **air: Any) -> Bursts:
    return Bursts(folder, packets, packet_bytes, link.rx_antennas).record(
        diffmimo.transmitter(link, TAG, pad=0, mode=mode),
        diffmimo.channel_model(link, "multipath", **{**AIR, **air}), link.tx_antennas)
