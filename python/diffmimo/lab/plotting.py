# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws results. Matplotlib is imported only when needed."""
import itertools
import os
import textwrap
from typing import Any, Iterable, Optional, Sequence, Union

from .files import PathLike
from .result_files import load
from .results import INTERVALS, RATES, Result, Row, curves, describe_channel, main_unit

PLOT_FORMATS = ("png", "svg", "pdf")

Y_LABELS = {
    "ber": "Bit error rate", "ser": "Word error rate", "per": "Packet error rate",
    "tracking_error": "Tracking error, $J_\\mathrm{MSE}$", "snr_offset_db": "SNR offset (dB)",
    "information": "Mutual information (bits in a slot)",
    "second_ber": "Bit error rate of the second sub-block", "flops": "Real operations in a word",
    "mean_alpha": "Mean alpha",
    "pep_bound_many_rx": "Pairwise error bound", "pep_bound_many_tx": "Pairwise error bound",
}
# Drawn beside the rate that their key starts with.
BOUNDS = {
    "ser_bound_many_rx": ("union of eq. 26", "--"), "ser_bound_many_tx": ("union of eq. 30", ":"),
    "second_ber_bound": ("union of eq. 52", "--"),
    "second_ber_bound_alone": ("the same for one user", "-."),
    "second_ber_bound_printed": ("eq. 67 as printed", ":"),
}
X_LABELS = {
    "snr_db": "SNR (dB)", "doppler": "Doppler (cycles in a slot)", "alpha": "Alpha",
    "cfo_spacings": "Frequency offset (carrier spacings)", "speed": "Speed (km/h)",
    "tx_antennas": "Transmit antennas", "rx_antennas": "Receive antennas", "antennas": "Antennas",
    "users": "Users", "window": "Words in a window", "cfo_drift": "Drift of the offset in a word",
    "doppler_hz": "Doppler (Hz)", "cfo_hz": "Frequency offset (Hz)", "mode": "Mode",
    "cfo_drift_hz": "Drift of the offset in a word (Hz)", "phase_noise_hz": "Linewidth (Hz)",
}
NARROWBAND_LABELS = {"cfo_spacings": "Frequency offset (cycles in a slot)"}
LINEAR_Y = ("snr_offset_db", "information", "mean_alpha")
# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^P*Xh"


def literal(text: Any) -> str:
    """Matplotlib would read text between dollar signs as a formula."""
    return str(text).replace("$", r"\$")


def x_label(x: str, narrowband: bool) -> str:
    return {**X_LABELS, **(NARROWBAND_LABELS if narrowband else {})}.get(x, literal(x))


def name_channel(figure: Any, text: str) -> None:
    figure.supxlabel(textwrap.fill(literal(f"Channel: {text}"), 100), fontsize=8, color="0.3")


def channel_of(result: Result) -> str:
    """With the SNR, if that is on no axis."""
    snrs = {row["snr_db"] for row in result["points"]}
    at_snr = f"{min(snrs):g} dB" if result["sweep"] and len(snrs) == 1 else ""
    return ", ".join(filter(None, (describe_channel(result), at_snr)))


def series(result: Result) -> list[tuple[str, str, list[Row]]]:
    """(x key, label, points): against SNR, unless there is only one SNR and a sweep."""
    label, name = result["label"], result["sweep"]

    def detectors(rows: list[Row]) -> str:
        named = dict.fromkeys(str(row["detector"]) for row in rows if "detector" in row)
        return f" ({', '.join(named)})" if named and name != "detector" else ""

    if name and len({row["snr_db"] for row in result["points"]}) == 1:
        return [(name, label + detectors(result["points"]), result["points"])]
    return [("snr_db", f"{label}, {name} {value}{detectors(rows)}" if name else label,
             sorted(rows, key=lambda row: float(row["snr_db"]))) for value, rows in curves(result)]


def draw(axes: Any, rows: list[Row], x: str, y: str, style: dict[str, Any]) -> tuple[Any, bool]:
    """Returns the line, and whether any point is only a bound."""
    named = any(isinstance(row[x], str) for row in rows)
    rows = [{**row, x: literal(row[x])} if named else row for row in rows if row.get(y) is not None]
    interval = INTERVALS.get(y)
    bounds = [row for row in rows if interval and row[y] == 0]
    rows = [row for row in rows if row not in bounds]
    places = [row[x] for row in rows]
    line, = axes.plot(places, [row[y] for row in rows], markersize=4.5, linewidth=1.3, **style)
    if interval:
        low, high = ([row[key] for row in rows] for key in interval)
        axes.vlines(places, low, high, color=style["color"], linewidth=1)
        axes.plot([row[x] for row in bounds], [row[interval[1]] for row in bounds], "v",
                  color=style["color"], markerfacecolor="none")
    return line, bool(bounds)


def draw_bounds(axes: Any, rows: list[Row], x: str, y: str, colour: str) -> list[str]:
    """Returns their keys. They leave the axis as the measurements set it."""
    keys = [key for key in BOUNDS if key.startswith(f"{y}_bound") and rows and key in rows[0]]
    for key in keys:
        axes.plot([literal(row[x]) if isinstance(row[x], str) else row[x] for row in rows],
                  [row[key] for row in rows], BOUNDS[key][1], color=colour, linewidth=1,
                  scaley=False)
    return keys


def draw_curves(axes: Any, labelled: Sequence[tuple[str, list[Row]]], x: str, y: str,
                log_y: bool, **legend_style: Any) -> None:
    """The legend goes under the curves, so that it hides no point."""
    from matplotlib.lines import Line2D

    styles = itertools.product(("-", "--", ":"), COLOURS)
    drawn = [draw(axes, rows, x, y, {"color": colour, "marker": marker, "linestyle": dashes})
             for (_, rows), (dashes, colour), marker
             in zip(labelled, itertools.cycle(styles), itertools.cycle(MARKERS))]
    handles = [line for line, _ in drawn]
    labels = [literal(label) for label, _ in labelled]
    if any(has_bounds for _, has_bounds in drawn):
        handles.append(Line2D([], [], marker="v", linestyle="", color="grey", fillstyle="none"))
        labels.append("no errors: upper bound")
    if log_y:
        axes.set_yscale("log")
        lowest = min((value for line in axes.lines for value in line.get_ydata()), default=0)
        axes.set_ylim(bottom=max(axes.get_ylim()[0], lowest / 10))
    for key in dict.fromkeys(key for (_, rows), (line, _) in zip(labelled, drawn)
                             for key in draw_bounds(axes, rows, x, y, line.get_color())):
        handles.append(Line2D([], [], linestyle=BOUNDS[key][1], color="grey", linewidth=1))
        labels.append(BOUNDS[key][0])
    if x.endswith("antennas"):
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(which="major", color="0.82", linewidth=0.6)
    axes.grid(which="minor", color="0.93", linewidth=0.4)
    axes.set_axisbelow(True)
    # Matplotlib leaves out a label that starts with an underscore.
    labels = [" " * label.startswith("_") + label for label in labels]
    axes.legend(handles, labels, **legend_style).set_zorder(1)


def choose_y(results: Sequence[Result], y: Optional[str]) -> str:
    bounded = (key.partition("_bound")[0] for row in results[0]["points"] for key in BOUNDS
               if key in row)
    y = y or next(bounded, RATES[main_unit(results[0])][0])
    if y not in Y_LABELS:
        raise ValueError(f"cannot plot '{y}'; choose from {', '.join(Y_LABELS)}")
    for result in results:
        if not any(y in row for row in result["points"]):
            raise ValueError(f"the result '{result['label']}' has no {y}")
    return y


def plot(results: Union[Result, PathLike, Iterable[Union[Result, PathLike]]],
         path: Optional[PathLike] = None, *, y: Optional[str] = None,
         title: Optional[str] = None) -> Any:
    """Draws results of simulate() on one Matplotlib figure, saves it if asked, and returns it.

    A result may also be given by the name of its JSON file. y is a key of the points: by default
    ber, or per for packets. Bars are 95 % intervals, and an open triangle is the upper bound at a
    point with no errors. The channel is named under the plot, or in the legend if several differ.
    """
    from matplotlib.figure import Figure

    given = [results] if isinstance(results, (dict, str, os.PathLike)) else results
    found = [each if isinstance(each, dict) else load(each) for each in given]
    if not found:
        raise ValueError("there is no result to plot")
    y = choose_y(found, y and y.lower())
    channels = list(map(channel_of, found))
    if len(set(channels)) > 1:
        found = [{**result, "label": "; ".join(filter(None, (result["label"], channel)))}
                 for result, channel in zip(found, channels)]
    all_series = [each for result in found for each in series(result)]
    x = all_series[0][0]
    if other := next((key for key, _, _ in all_series if key != x), None):
        raise ValueError(f"one plot cannot have both {x} and {other} on its x axis")

    figure = Figure(figsize=(6.4, 4.4), dpi=150, layout="constrained")
    axes = figure.subplots()
    draw_curves(axes, [each[1:] for each in all_series], x, y, y not in LINEAR_Y, fontsize=8)
    axes.set(xlabel=x_label(x, all(result.get("narrowband") for result in found)),
             ylabel=Y_LABELS[y], title=literal(title or ""))
    if len(set(channels)) == 1 and channels[0]:
        name_channel(figure, channels[0])
    if path is not None:
        figure.savefig(path)
    return figure


def draw_constellation(axes: Any, points: Sequence[complex], title: str) -> None:
    shown = points[:5000]
    axes.plot([point.real for point in shown], [point.imag for point in shown], ".",
              color=COLOURS[0], markersize=8 if len(shown) < 300 else 2)
    reach = 1.1 * max(abs(point) for point in shown)
    axes.set(xlabel="In phase", ylabel="Quadrature", xlim=(-reach, reach), ylim=(-reach, reach),
             aspect="equal", axisbelow=True)
    axes.set_title(literal(title), fontsize=9, wrap=True)
    axes.grid(color="0.88", linewidth=0.6)


def plot_constellation(points: Sequence[complex], title: str) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.8, 4.8), dpi=150, layout="constrained")
    draw_constellation(figure.subplots(), points, title)
    return figure
