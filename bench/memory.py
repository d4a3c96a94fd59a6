# SPDX-License-Identifier: GPL-3.0-or-later
"""Resident memory of a whole link, sampled as a long run goes on."""
import resource
import time
from pathlib import Path

from gnuradio import blocks, diffmimo, gr

CHECKPOINTS = (5_000, 15_000, 50_000)
ALLOWED_GROWTH = 1.02


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def run() -> bool:
    link, graph = diffmimo.link_config("2x2"), gr.top_block()
    tx, rx = diffmimo.transmitter(link, "len"), diffmimo.receiver(link)
    air = diffmimo.channel_model(link, "multipath", snr_db=20, cfo_spacings=1.7, sfo_ppm=20)
    graph.connect(blocks.null_source(1), blocks.stream_to_tagged_stream(1, 1, 1500, "len"), tx)
    for antenna in range(2):
        graph.connect((tx, antenna), (air, antenna), (rx, antenna))
    graph.start()
    sizes = []
    for packets in CHECKPOINTS:
        while rx.stats()["packets_ok"] < packets:
            time.sleep(0.05)
        sizes.append(resident_mb())
        print(f"{packets:7,} packets  {sizes[-1]:6.1f} MB")
    graph.stop()
    graph.wait()
    met = sizes[-1] <= ALLOWED_GROWTH * sizes[0]
    print(f"flat within {ALLOWED_GROWTH - 1:.0%}: {'met' if met else 'MISSED'}")
    return met
