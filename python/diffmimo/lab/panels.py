# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a described figure from its result."""
import textwrap
from typing import Any

from .description import Figure, Panel
from .plotting import LINEAR_Y, Y_LABELS, draw_constellation, draw_curves, literal, x_label
from .results import Result
from .units import FLAT_MODELS

# For the keys that ber does not plot by itself.
LABELS = {
    "ebn0_db": "$E_b/N_0$ (dB)", "differential_snr_db": "SNR (dB)",
    "required_snr_db": "SNR needed (dB)", "required_ebn0_db": "$E_b/N_0$ needed (dB)",
    "bits_per_carrier": "Bits in a slot", "frame_ratio": "Frame length, W / M",
    "data_words": "Words in a frame", "med": "Squared MED", "code.u": "Factors",
    "diversity_product": "Diversity product", "active_antennas": "Active antennas",
    "multiplications_b": "Real multiplications in a word",
    "multiplications_c": "Real multiplications in a word",
    "alpha_a34": "Alpha by eq. 34", "alpha_a35": "Alpha by eq. 35", "alpha_b17": "Alpha by eq. 17",
}
LINEAR = (*LINEAR_Y, "required_snr_db", "required_ebn0_db", "diversity_product", "alpha_a34",
          "alpha_a35", "alpha_b17")
PANEL_INCHES = (4.2, 3.5)


def draw_panel(axes: Any, panel: Panel, curves: list[Result]) -> None:
    if panel.y == "constellation":
        for row in curves[0]["points"]:
            size = f"{row['constellation_size']:,}" if row["constellation_size"] else "ever new"
            draw_constellation(axes, [complex(*pair) for pair in row["constellation"]],
                               f"{panel.title}\n{size} values, squared MED {row['med']:.3g}")
        return
    log_y = panel.yscale == "log" if panel.yscale else panel.y not in LINEAR
    has_points = any(row[panel.y] for curve in curves for row in curve["points"])
    draw_curves(axes, [(curve["label"], curve["points"]) for curve in curves], panel.x, panel.y,
                log_y and has_points, fontsize=7, framealpha=0.7, handlelength=3.5)
    if any(isinstance(row[panel.x], str) for curve in curves for row in curve["points"]):
        axes.tick_params(axis="x", labelrotation=90)
    elif panel.xscale:
        axes.set_xscale(panel.xscale)
    narrowband = all(curve["narrowband"] for curve in curves)
    axes.set_xlabel(LABELS.get(panel.x) or x_label(panel.x, narrowband), fontsize=9)
    axes.set_ylabel({**Y_LABELS, **LABELS}.get(panel.y, literal(panel.y)), fontsize=9)
    axes.set_title(literal(panel.title), fontsize=9)


def plot_figure(figure: Figure, result: Result) -> Any:
    from matplotlib import figure as drawing

    rows = -(-len(figure.panels) // figure.columns)
    scale = 1.4 if len(figure.panels) == 1 else 1
    width, height = (scale * inches for inches in PANEL_INCHES)
    letters = int(15 * width * figure.columns)
    channels = [", ".join(dict.fromkeys(name + " (flat)" * (name in FLAT_MODELS)
                                        for curve in found["curves"] for name in curve["channels"]))
                for found in result["panels"]]
    common = len(set(channels)) == 1
    shared = f"Channel: {channels[0]}. " if common and channels[0] else ""
    note = textwrap.wrap(literal(shared + figure.note), letters)
    picture = drawing.Figure(figsize=(width * figure.columns, height * rows + 0.3 + len(note) / 8),
                             dpi=100, layout="constrained")
    for index, (panel, found) in enumerate(zip(figure.panels, result["panels"])):
        axes = picture.add_subplot(rows, figure.columns, index + 1)
        draw_panel(axes, panel, found["curves"])
        if channels[index] and not common:
            axes.set_title(f"{axes.get_title()}\n{literal(channels[index])}".strip(), fontsize=9)
        axes.tick_params(which="both", labelsize=8)
    title = f"{figure.name}: {figure.title}" + ("" if result["finished"] else " (unfinished)")
    picture.suptitle(textwrap.fill(literal(title), letters * 3 // 4), fontsize=10)
    if note:
        picture.supxlabel("\n".join(note), fontsize=7.5, color="0.3")
    return picture
