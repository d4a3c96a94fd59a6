# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole receivers and the transmitter, beside liquid-dsp's receiver and GNU Radio's.

They take turns. A ratio is the median over the rounds of the ratio within a round.
"""
import resource
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from typing import Callable, Optional

import numpy as np
from gnuradio import channels, diffmimo, digital

import native
from flowgraphs import AIR, TAG, Bursts, record
from verdict import judge

ROUNDS = 9
TARGETS = {("2x2", "locked"): 2.5, ("2x2", "joint"): 2, ("4x4", "locked"): 1.5, ("4x4", "joint"): 1}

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


def ours(bursts: Bursts, preset: str, detector: str) -> float:
    return bursts.receive(diffmimo.receiver(diffmimo.link_config(preset, detector=detector), TAG))


def listening(folder: Path) -> Callable[[], float]:
    noise = Bursts(folder, 0, 1, 2)
    for seed, path in enumerate(noise.files):
        np.random.default_rng(seed).standard_normal(30_000_000, np.float32).tofile(path)
    return partial(ours, noise, "2x2", "joint")


def command_seconds(*arguments: object) -> float:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run([native.BUILD / "diffmimo", *map(str, arguments)], check=True,
                   capture_output=True)
    return used() - before


def command(folder: Path) -> Callable[[], float]:
    """The start of Python and GNU Radio is taken out, as the time for one packet."""
    folder.mkdir()
    for name, size in (("short", 1), ("long", 6_000_000)):
        (folder / name).write_bytes(np.random.default_rng(1).bytes(size))
        command_seconds("tx", "--in", folder / name, "--out", folder / f"{name}.cf32")
    samples = (folder / "long.cf32").stat().st_size / 16

    def rate() -> float:
        short, long = (command_seconds("rx", "--in", folder / f"{name}.cf32", "--out",
                                       folder / "copy") for name in ("short", "long"))
        return samples / (long - short)

    return rate


def contenders(folder: Path) -> list[Contender]:
    bursts = {
        name: record(folder / name, diffmimo.link_config(name), 800)
        for name in ("2x2", "4x4")
    }
    return [
        ("liquid-dsp, 16-QAM, no FEC", liquid, None),
        ("GNU Radio ofdm_rx, QPSK, no FEC", ofdm_rx(folder / "ofdm_rx"), None),
        *((f"receiver {preset}, {detector}", partial(ours, bursts[preset], preset,
                                                     detector), target)
          for (preset, detector), target in TARGETS.items()),
        ("diffmimo rx 2x2, joint", command(folder / "command"), TARGETS["2x2", "joint"]),
        ("receiver 2x2, on noise", listening(folder / "noise"), 8),
        ("transmitter 2x2", partial(bursts["2x2"].transmit, diffmimo.link_config("2x2")), 6),
    ]


def run() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        rivals = contenders(Path(folder))
        rounds = [[measure() for _, measure, _ in rivals] for _ in range(ROUNDS)]
    met = [judge(f"{name:34}{median(rates[index] for rates in rounds) / 1e6:7.1f} MS/s",
                 median(rates[index] / rates[0] for rates in rounds), target)
           for index, (name, _, target) in enumerate(rivals)]
    return all(met)
