# SPDX-License-Identifier: GPL-3.0-or-later
"""Time and memory of whole flowgraphs as one size grows. Each case runs in a fresh process."""
import multiprocessing
import os
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

from gnuradio import diffmimo

from flowgraphs import TAG, Bursts, cpu_seconds, record

CASES: list[tuple[str, dict[str, Any], int]] = [
    *((f"M = {tx}", {"preset": "64x4", "tx_antennas": tx}, 5120 // tx) for tx in (4, 16, 64, 256)),
    *((f"N = {rx}", {"preset": "4x4", "rx_antennas": rx}, 5120 // rx) for rx in (4, 16, 64)),
    *((f"K = {carriers}", {"fft": fft, "cp": fft // 4, "carriers": carriers}, 20)
      for fft, carriers in ((64, 52), (320, 256), (1280, 1024), (5120, 4096))),
    ("K = 52, 10 times as long", {}, 200),
]
WIDE = {"preset": "8x8", "rx_antennas": 32, "code": "duc:L=4096", "fft": 512, "carriers": 400}


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def record_case(folder: Path, settings: dict[str, Any], packets: int) -> Bursts:
    """Without its payloads, which would count in the memory of the process that gets it."""
    link = diffmimo.link_config(**settings)
    bursts = record(folder, link, packets, 1500 if "preset" in settings else 60_000)
    bursts.data = b""
    return bursts


def one_end(bursts: Bursts, settings: dict[str, Any], receives: bool) -> tuple[float, float]:
    """Nanoseconds a sample in the best of three runs, and the megabytes that they added."""
    def peak() -> float:
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    def receive() -> float:
        """Payloads are checked by their CRC alone, as keeping them would count as memory."""
        receiver = diffmimo.receiver(link)
        seconds = cpu_seconds(bursts.play(receiver))
        if receiver.stats()["packets_ok"] < bursts.packets:
            raise RuntimeError(f"packets were lost with {settings}")
        return bursts.samples / seconds

    before, link = peak(), diffmimo.link_config(**settings)
    rates = [receive() if receives else bursts.transmit(link) for _ in range(3)]
    return 1e9 / max(rates), peak() - before


def wall_seconds(bursts: Bursts, threads: int) -> float:
    os.environ["DIFFMIMO_THREADS"] = str(threads)
    receiver, started = diffmimo.receiver(diffmimo.link_config(**WIDE), TAG), time.monotonic()
    bursts.receive(receiver)
    return time.monotonic() - started


def run() -> bool:
    print(f"{'':26}{'transmitter':>22}{'receiver':>22}\n{'':26}" +
          f"{'ns a sample':>15}{'MB':>7}" * 2)
    for name, settings, packets in CASES:
        with tempfile.TemporaryDirectory() as folder:
            bursts = in_fresh_process(record_case, Path(folder) / "air", settings, packets)
            ends = [in_fresh_process(one_end, bursts, settings, end) for end in (False, True)]
        print(f"{name:26}" + "".join(f"{ns:15.0f}{mb:7.0f}" for ns, mb in ends), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        bursts = record(Path(folder) / "air", diffmimo.link_config(**WIDE), 12, 30_000)
        one, two = (min(in_fresh_process(wall_seconds, bursts, threads) for _ in range(3))
                    for threads in (1, 2))
    print(f"8x32, 4096 words, 400 carriers: 2 threads are {one / two:.2f} times as fast as 1")
    return True
