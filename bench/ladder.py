# SPDX-License-Identifier: GPL-3.0-or-later
"""Payload rate against SNR at 2x2: the ladder, outage capacity, and a coherent baseline."""
import math
import subprocess
from typing import Any, NamedTuple

import numpy as np
from gnuradio import diffmimo
from gnuradio.diffmimo.lab.plotting import COLOURS
from matplotlib.figure import Figure

from native import BUILD
from thresholds import TARGET_LOSS, search

LINK = diffmimo.link_config("2x2")
PACKET_BYTES = 1500
SLOT_SAMPLES = LINK.fft + LINK.cp
PUNCTURING = {1 / 2: "11", 2 / 3: "1110", 3 / 4: "111001", 5 / 6: "1110011001"}

# Streams, bits of a symbol and FEC rate: each of the ladder's rates, both ways where there are two.
BASELINES = [(1, 1, 1 / 2), (1, 2, 1 / 2), (1, 2, 2 / 3), (1, 4, 1 / 2), (1, 4, 3 / 4),
             (1, 6, 2 / 3), (2, 1, 1 / 2), (2, 2, 1 / 2), (2, 2, 3 / 4), (2, 4, 1 / 2),
             (2, 4, 2 / 3), (2, 4, 3 / 4), (2, 6, 1 / 2), (2, 6, 2 / 3), (2, 6, 3 / 4),
             (2, 6, 5 / 6)]
BASELINE_PACKETS = 600


class Point(NamedTuple):
    snr_db: float
    bits: float  # of payload on a carrier, in a slot of data
    bits_per_sample: float  # after all overhead
    name: str


def rung_point(mode: dict[str, Any]) -> Point:
    samples = LINK.burst_samples(PACKET_BYTES, mode["mode"])
    return Point(mode["snr_db"], mode["bits_per_carrier"], 8 * PACKET_BYTES / samples,
                 str(mode["mode"]))


def baseline_point(streams: int, bits: int, rate: float) -> Point:
    """It trains on as many slots as our lead and reference have together at that rate."""
    training = 29 if streams * bits * rate < 2 else 10

    def loss(first: int, count: int, snr_db: float) -> float:
        words = (streams, bits, PUNCTURING[rate], training, snr_db, first, count)
        return int(subprocess.check_output([BUILD / "bench/diffmimo-coherent",
                                            *map(str, words)])) / count

    blocks = math.ceil((8 * (PACKET_BYTES + 4) + 6) / rate / (2 * bits * LINK.carriers))
    point = Point(search(loss, BASELINE_PACKETS), streams * bits * rate,
                  8 * PACKET_BYTES / ((training + 2 * blocks // streams) * SLOT_SAMPLES),
                  f"{streams} x {bits} bits at {rate:.2f}")
    print(f"baseline, {point.name}: {point.snr_db:.1f} dB", flush=True)
    return point


def outage_capacity(snrs_db: Any) -> Any:
    """Bits on a carrier that Gaussian input of equal power gets through 90 % of the channels."""
    random, delays = np.random.default_rng(1), np.arange(10)
    powers = np.exp(-delays / 10) / np.exp(-delays / 10).sum()
    taps = random.normal(size=(4000, 2, 2, 10, 2)) @ [1, 1j] * np.sqrt(powers / 2)
    gains = np.fft.fft(taps, LINK.fft)[..., np.r_[-26:0, 1:27]]
    # det(I + s H H^H) = 1 + s |H|^2 + s^2 |det H|^2, where s is each antenna's share of the SNR.
    energy = np.sum(np.abs(gains) ** 2, axis=(1, 2))
    volume = np.abs(gains[:, 0, 0] * gains[:, 1, 1] - gains[:, 0, 1] * gains[:, 1, 0]) ** 2
    return np.array([np.quantile(np.log2(1 + s * energy + s * s * volume).mean(axis=1), TARGET_LOSS)
                     for s in 10 ** (snrs_db / 10) / 2])


def draw(ladder: list[Point], baseline: list[Point], snrs_db: Any, capacity: Any) -> None:
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    mode_0 = rung_point(LINK.modes()[0])
    for axes, key, scale in ((left, "bits", 1),
                             (right, "bits_per_sample", LINK.carriers / SLOT_SAMPLES)):
        axes.plot(snrs_db, scale * capacity, "--", color="0.35", label="10 % outage capacity")
        for points, style, colour, label in (
                (ladder, "o-", COLOURS[0], "the ladder, by mode"),
                (baseline, "s-", COLOURS[1], "coherent model, K = 7, no LDPC"),
                ([mode_0], "D", COLOURS[2], "mode 0")):
            axes.plot([point.snr_db for point in points], [getattr(point, key) for point in points],
                      style, color=colour, markersize=4.5, label=label)
        for point in ladder:
            axes.annotate(point.name, (point.snr_db, getattr(point, key)), (-2, 4), ha="right",
                          textcoords="offset points", color=COLOURS[0], fontsize=8)
        axes.set(xlabel="SNR for 10 % loss of 1500-byte packets (dB)", xlim=(-4, 28),
                 ylim=(0, 11 * scale))
        axes.grid(color="0.88")
    left.set(title="2x2 in ten-tap multipath, before overhead", ylabel="Payload bits on a carrier")
    right.set(title="After all overhead", ylabel="Payload bit/s/Hz")
    left.legend(loc="upper left")
    figure.savefig(BUILD / "bench/ladder.png", dpi=100)
    print(f"drawn in {BUILD / 'bench/ladder.png'}")


def run() -> bool:
    ladder = [rung_point(mode) for mode in LINK.modes()[1:]]
    tried = [baseline_point(*scheme) for scheme in BASELINES]
    baseline = [min(point for point in tried if math.isclose(point.bits, rung.bits))
                for rung in ladder]
    snrs_db = np.arange(-8, 28, 0.5)
    capacity = outage_capacity(snrs_db)
    print("mode   bits   capacity, dB   ladder, dB   bit/s/Hz   baseline, dB   bit/s/Hz")
    for rung, rival in zip(ladder, baseline):
        print(f"{rung.name:>4} {rung.bits:6.2f} {np.interp(rung.bits, capacity, snrs_db):14.1f} "
              f"{rung.snr_db:12.1f} {rung.bits_per_sample:10.2f} {rival.snr_db:14.1f} "
              f"{rival.bits_per_sample:10.2f}   {rival.name}: "
              f"{'beaten' if rung.snr_db < rival.snr_db else 'MISSED'}")
    draw(ladder, baseline, snrs_db, capacity)
    return all(rung.snr_db < rival.snr_db for rung, rival in zip(ladder, baseline))
