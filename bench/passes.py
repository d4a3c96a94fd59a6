# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss against SNR for 1, 2, 4 and 8 passes, and what passes do on measured channels."""
from typing import Any

import numpy as np
from gnuradio import diffmimo
from gnuradio.diffmimo.lab.plotting import COLOURS, MARKERS
from matplotlib.figure import Figure

from native import BUILD
from thresholds import TARGET_LOSS, losses, measured_channels, trials

LINK = diffmimo.link_config("2x2")
CAPS = (1, 2, 4, 8)
PACKETS = 500

# The preset, Doppler, and the SNR at which at most a tenth may be lost.
TARGETS = (("2x2", 0, 8), ("4x4", 0, 3), ("2x2", 0.01, 10))


def passes_needed(link: diffmimo.link_config, count: int, **options: Any) -> Any:
    """For each packet; infinity if it is lost. A cap only ends the passes early, so one run gives
    the loss for every cap."""
    simulator = trials(link, **options)
    sums = (simulator.run(number, 1) for number in range(count))
    return np.array([np.inf if each["packet_errors"] else each["passes"] for each in sums])


def draw(mode: int, snrs: list[float], axes: Any) -> None:
    needed = np.array([passes_needed(LINK, PACKETS, mode=mode, iterations=CAPS[-1], snr_db=snr)
                       for snr in snrs])
    print(f"mode {mode}, dB  ", *(f"{snr:5g}" for snr in snrs))
    for cap, colour, marker in zip(CAPS, COLOURS, MARKERS):
        loss = np.mean(needed > cap, axis=1)
        print(f"lost with {cap} ", *(f"{share:5.3f}" for share in loss))
        axes.semilogy(snrs, np.where(loss > 0, loss, np.nan), color=colour, marker=marker,
                      markersize=4.5, label=f"{cap} pass{'es' * (cap > 1)}")
    print("mean passes ", *(f"{mean:5.2f}" for mean in needed.clip(max=CAPS[-1]).mean(axis=1)),
          flush=True)
    axes.set(xlabel="SNR (dB)", ylim=(1 / PACKETS, 1.1))
    axes.grid(color="0.85")


def plot() -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    draw(0, [6, 7, 8, 9, 10, 11, 12], left)
    draw(4, [3, 4, 5, 6, 7, 8, 9, 10, 11], right)
    left.set(title="2x2, mode 0", ylabel="Share of 1500-byte packets lost")
    right.set(title="2x2, mode 4: the same rate")
    left.legend(loc="lower left")
    figure.savefig(BUILD / "bench/passes.png", dpi=100)
    print(f"drawn in {BUILD / 'bench/passes.png'}")


def meets_targets() -> bool:
    met = True
    for preset, doppler, snr_db in TARGETS:
        loss = losses(diffmimo.link_config(preset), 0, 200, doppler=doppler, snr_db=snr_db)
        print(f"{preset}, Doppler {doppler}, {snr_db} dB: {loss:.1%} lost, at most "
              f"{TARGET_LOSS:.0%}: {'met' if loss <= TARGET_LOSS else 'MISSED'}", flush=True)
        met &= loss <= TARGET_LOSS
    return met


def never_worse() -> bool:
    met = True
    for name, channel in measured_channels().items():
        link = diffmimo.link_config("2x2", rx_antennas=channel.pop("rx_antennas"))
        snr_db = 2 if link.rx_antennas > 3 else 9
        once = np.isinf(passes_needed(link, 200, snr_db=snr_db, iterations=1, **channel))
        often = np.isinf(passes_needed(link, 200, snr_db=snr_db, **channel))
        print(f"{name}, {snr_db} dB: of 200, {once.sum()} lost with one pass and {often.sum()} "
              f"with more; only with more, {np.sum(often & ~once)}", flush=True)
        met &= not np.any(often & ~once)
    return met


def run() -> bool:
    plot()
    return all([meets_targets(), never_worse()])
