# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures and redraws the manual's comparisons: ./run python docs/plots.py [codes] [joint]"""
import sys
from pathlib import Path
from typing import Any, Sequence

from gnuradio import diffmimo
from gnuradio.diffmimo.lab.plotting import COLOURS, MARKERS, X_LABELS, draw
from gnuradio.diffmimo.lab.results import Result
from matplotlib.figure import Figure

TAPS = "multipath:taps=10"
DETECTORS = ("paper", "locked", "joint")
FOUR = {"preset": "4x4", "frame_slots": 80}

# (M, N, bits in a slot, SNRs): the codes as (code, T).
CODES = {
    (2, 2, 2, range(6, 22, 3)): [("duc:L=4", 1), ("ostbc:L=2", 1), ("ostbc:L=4", 2),
                                 ("duc:L=16", 2), ("tast:Q=2,L=4", 2)],
    (2, 2, 4, range(14, 33, 3)): [("duc:L=16", 1), ("adsm:L=8", 1), ("ostbc:L=4", 1),
                                  ("star-qam:L=8,rings=2", 1), ("tast:Q=8,L=16", 2)],
    (4, 4, 2, range(2, 15, 2)): [("duc:L=4", 1), ("duc:L=16", 2), ("duc:L=256", 4),
                                 ("tast:Q=8,L=8", 4), ("dsm:L=2", 4)],
    (4, 4, 4, range(8, 21, 2)): [("duc:L=16", 1), ("adsm:L=4", 1), ("dicyclic:L=8", 1),
                                 ("duc:L=256", 2), ("dsm:L=8", 4)],
    (4, 4, 8, range(12, 25, 2)): [("duc:L=256", 1), ("adsm:L=8,O=2", 1), ("duc:L=128,rings=2", 1)],
    (16, 4, 6, range(8, 21, 2)): [("duc:L=64", 1), ("adsm:L=4", 1)],
}
CODE_DOPPLER = 0.01

# Title, link, channel, SNRs, and the SNR and sweep of the second row.
JOINT = [
    ("2x2", {"preset": "2x2"}, TAPS, range(10, 35, 4), 30,
     ("doppler", [0, 0.005, 0.01, 0.02, 0.03, 0.05])),
    ("4x4", FOUR, TAPS, range(4, 17, 2), 16, ("doppler", [0, 0.005, 0.01, 0.015, 0.02, 0.03])),
    ("64x4 ADSM", {"preset": "64x4"}, TAPS, range(10, 21, 2), 18,
     ("doppler", [0, 0.0001, 0.0002, 0.0004, 0.0007, 0.001])),
    ("16x16, 11 bits, 60 GHz", {"preset": "wigig", "tx_antennas": 16, "rx_antennas": 16,
                            "code": "duc:L=2048"},
     "mmwave", range(0, 13, 2), 8, ("speed", [0, 10, 25, 50, 75, 100])),
]


def measure(link: dict[str, Any], model: str, snr_db: Any, **options: Any) -> Result:
    result: Result = diffmimo.simulate(diffmimo.link_config(**link), model, snr_db, min_errors=2000,
                                       max_bits=1_500_000, **options)
    return result


def curve(axes: Any, index: int, label: str, result: Result) -> None:
    x = result["sweep"] or "snr_db"
    draw(axes, result["points"], x, "ber", {"color": COLOURS[index], "marker": MARKERS[index],
                                            "label": label})
    axes.set(yscale="log", ylim=(1e-5, 0.6), xlabel=X_LABELS.get(x, x))
    axes.grid(True, color="0.88")


def grid(rows: int, columns: int) -> tuple[Any, Sequence[Any]]:
    figure = Figure(figsize=(3.1 * columns + 0.4, 3.1 * rows), dpi=90, layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True)
    for axes in panels[:, 0]:
        axes.set_ylabel("Bit error rate")
    return figure, list(panels.flat)


def codes() -> Any:
    """Also prints the SNR for a bit error rate of 1e-3, at rest and in motion."""
    figure, panels = grid(2, 3)
    for axes, ((tx, rx, rate, snrs), rivals) in zip(panels, CODES.items()):
        for index, (code, slots) in enumerate(rivals):
            link = {"tx_antennas": tx, "rx_antennas": rx, "slots": slots, "code": code,
                    "detector": "joint"}
            label = f"{code}, T = {slots}"
            results = [measure(link, TAPS, snrs, doppler=doppler, target=1e-3)
                       for doppler in (0, CODE_DOPPLER)]
            curve(axes, index, label, results[0])
            needed = [result["required_snr"][0]["snr_db"] for result in results]
            print(f"{tx}x{rx}", rate, label, *(snr and f"{snr:.1f}" for snr in needed), sep=" | ")
        axes.set_title(f"{tx}x{rx}, {rate} bits in a slot", fontsize=10)
        axes.legend(fontsize=7, loc="upper right")
    return figure


def joint() -> Any:
    figure, panels = grid(2, len(JOINT))
    for column, (title, link, model, snrs, snr, sweep) in enumerate(JOINT):
        top, bottom = panels[column], panels[column + len(JOINT)]
        for index, detector in enumerate(DETECTORS):
            chosen = {**link, "detector": detector}
            curve(top, index, detector, measure(chosen, model, snrs))
            curve(bottom, index, detector, measure(chosen, model, snr, sweep=sweep))
        top.set_title(f"{title}, at rest", fontsize=10)
        bottom.set_title(f"at {snr} dB", fontsize=10)
        bottom.locator_params(axis="x", nbins=4)
    panels[0].legend(fontsize=8)
    return figure


if __name__ == "__main__":
    plots = {"codes": codes, "joint": joint}
    for name in sys.argv[1:] or plots:
        plots[name]().savefig(Path(__file__).parent / "images" / f"{name}.png")
