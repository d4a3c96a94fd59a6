# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole receivers and the transmitter, beside liquid-dsp's receiver and GNU Radio's.

They take turns. A ratio is the median over the rounds of the ratio within a round.
"""
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import Callable, Optional

import numpy as np
from gnuradio import channels, diffmimo, digital

import native
from flowgraphs import AIR, TAG, Bursts, record
from verdict import judge

ROUNDS = 7
# Multiples of liquid-dsp, with AVX-512. Narrower vectors must reach a share of them.
TARGETS = {("2x2", "locked"): 3, ("2x2", "joint"): 2.5, ("4x4", "locked"): 2, ("4x4", "joint"): 1.5,
           ("64x4", "joint"): 0.5}
SHARE_WITHOUT_AVX512 = 0.75
# Two streams of 16-QAM at rate 3/4, and the targets for its payload bits at two margins in dB.
FAST_MODE = 8
FAST_TARGETS = {12: 1.5, 2: 0.4}
# The command, which tells its CPU time from when Python and GNU Radio have been loaded.
TIMED_COMMAND = """
import sys, time
from gnuradio.diffmimo.cli.main import main
started = time.process_time()
main()
print(time.process_time() - started, file=sys.stderr)
"""

Contender = tuple[str, Callable[[], float], Optional[float]]


def liquid() -> float:
    found = native.measure("liquid", 1)["liquid_receiver"]
    if found["good"] < 1:
        raise RuntimeError("liquid-dsp lost packets")
    return found["items_per_second"]


def ofdm_rx(folder: Path) -> Callable[[], float]:
    """Its default buffers hold no longer packet, and it misses a few."""
    settings = {"fft_len": 64, "cp_len": 16, "packet_length_tag_key": TAG, "bps_payload": 2}
    bursts = Bursts(folder, 300, 250, 1).record(
        digital.ofdm_tx(**settings),
        channels.channel_model(8 * 10 ** (-AIR["snr_db"] / 20), AIR["cfo_spacings"] / 64), 1)
    return lambda: bursts.receive(digital.ofdm_rx(**settings), least_share=0.9)


def ours(bursts: Bursts, preset: str, detector: str = "auto", least_share: float = 1,
         **options: int) -> float:
    link = diffmimo.link_config(preset, detector=detector)
    return bursts.receive(diffmimo.receiver(link, TAG, **options), least_share)


def command(bursts: Bursts, preset: str, detector: str = "auto", least_share: float = 1) -> float:
    """diffmimo rx, from one file that has the antennas interleaved."""
    recording, copy = (bursts.data_file.with_name(name) for name in ("all.cf32", "copy"))
    if not recording.exists():
        np.stack([np.fromfile(path, np.complex64) for path in bursts.files], 1).tofile(recording)
    said = subprocess.run([sys.executable, "-c", TIMED_COMMAND, "rx", "--preset", preset,
                           "--detector", detector, "--in", recording, "--out", copy],
                          capture_output=True, check=True).stderr
    if bursts.pieces_in(copy.read_bytes()) < least_share * bursts.packets:
        raise RuntimeError(f"diffmimo rx lost packets: {said.decode()}")
    return bursts.samples / float(said.split()[-1])


def by_payload(receive: Callable[..., float], bursts: Bursts, liquid_samples: float) -> float:
    """The rate of samples at which liquid-dsp would give as many payload bits."""
    rate = receive(bursts, "2x2", least_share=0.95)
    return rate * liquid_samples * bursts.packets / bursts.samples


def wall_seconds(bursts: Bursts, threads: int) -> float:
    os.environ["DIFFMIMO_THREADS"] = str(threads)
    started = time.perf_counter()
    ours(bursts, "2x2", least_share=0.8)
    del os.environ["DIFFMIMO_THREADS"]
    return time.perf_counter() - started


def listening(folder: Path) -> Callable[[], float]:
    noise = Bursts(folder, 0, 100, 2)
    for seed, path in enumerate(noise.files):
        np.random.default_rng(seed).standard_normal(30_000_000, np.float32).tofile(path)
    return partial(ours, noise, "2x2", "joint")


def contenders(folder: Path, weak: Bursts) -> list[Contender]:
    bursts = {name: record(folder / name, diffmimo.link_config(name), packets)
              for name, packets in (("2x2", 1600), ("4x4", 1200), ("64x4", 200))}
    link = diffmimo.link_config("2x2")
    liquid_samples = native.measure("liquid", 1)["liquid_receiver"]["frame_samples"]
    fast = {margin: record(folder / f"fast{margin}", link, 100 * (2 + margin), mode=FAST_MODE,
                           snr_db=link.modes()[FAST_MODE]["snr_db"] + margin)
            for margin in FAST_TARGETS}
    ways: dict[str, Callable[..., float]] = {"receiver": ours, "diffmimo rx": command}
    return [
        ("liquid-dsp, 16-QAM, no FEC", liquid, None),
        ("GNU Radio ofdm_rx, QPSK, no FEC", ofdm_rx(folder / "ofdm_rx"), None),
        *((f"{way} {preset}, {detector}", partial(receive, bursts[preset], preset, detector), goal)
          for (preset, detector), goal in TARGETS.items() for way, receive in ways.items()),
        *((f"receiver {preset}, {detector}, one pass",
           partial(ours, bursts[preset], preset, detector, iterations=1), None)
          for preset, detector in TARGETS),
        ("receiver 2x2, joint, at 20 dB",
         partial(ours, record(folder / "fair", link, 800, snr_db=20), "2x2"), None),
        ("receiver 2x2, joint, at 8 dB", partial(ours, weak, "2x2", least_share=0.9), 0.2),
        *((f"{way}, 6 bits, {margin} dB over, by payload",
           partial(by_payload, receive, fast[margin], liquid_samples), target)
          for margin, target in FAST_TARGETS.items() for way, receive in ways.items()),
        ("receiver 2x2, on noise", listening(folder / "noise"), 8),
        ("transmitter 2x2", partial(bursts["2x2"].transmit, link), 7),
    ]


def run() -> bool:
    share = 1 if diffmimo.simd_target() == "avx512" else SHARE_WITHOUT_AVX512
    if share != 1:
        print(f"Without AVX-512, the targets over liquid-dsp are {share:g} of the usual ones.")
    with tempfile.TemporaryDirectory() as folder:
        weak = record(Path(folder) / "weak", diffmimo.link_config("2x2"), 150, snr_db=8)
        rivals = contenders(Path(folder), weak)
        speed_up = median(wall_seconds(weak, 1) / wall_seconds(weak, 2) for _ in range(ROUNDS))
        rounds = [[measure() for _, measure, _ in rivals] for _ in range(ROUNDS)]
    met = [judge(f"{name:46}{median(rates[index] for rates in rounds) / 1e6:7.1f} MS/s",
                 median(rates[index] / rates[0] for rates in rounds), target and share * target)
           for index, (name, _, target) in enumerate(rivals)]
    names = [name for name, _, _ in rivals]
    usual, once = (names.index(f"receiver 2x2, joint{rest}") for rest in ("", ", one pass"))
    met.append(judge(f"{'clean packets, against one pass':58}",
                     median(rates[usual] / rates[once] for rates in rounds), 0.95))
    return all([*met, judge(f"{'two threads over one, at 8 dB':58}", speed_up, 1.7)])
