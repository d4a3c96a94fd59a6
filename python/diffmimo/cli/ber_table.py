# SPDX-License-Identifier: GPL-3.0-or-later
"""A result of ber as a table for the terminal."""
from typing import Callable

from ..lab.plotting import BOUNDS
from ..lab.results import RATES, Result, Row, describe_channel, main_unit, sends_ladder
from ..lab.units import describe_ofdm
from . import console

Column = tuple[str, Callable[[Row], str]]


def rate(unit: str) -> Column:
    key, _, high = RATES[unit]
    return key.upper(), lambda row: (
        "-" if row.get(key) is None else f"{row[key]:.3e}" if row[key] else f"< {row[high]:.1e}")


def plain(heading: str, key: str, style: str) -> Column:
    return heading, lambda row: format(row[key], style) if key in row else "-"


def columns(result: Result) -> list[Column]:
    unit, measures = main_unit(result), result["measures"]
    _, low, high = RATES[unit]
    keys = dict.fromkeys(key for row in result["points"] for key in row)
    found = [plain(key, key, "") for key in dict.fromkeys((result["sweep"], "detector"))
             if key in keys]
    found += [plain("SNR dB", "snr_db", "g"), rate(unit),
              ("95 % interval", lambda row: f"{row[low]:.2e} .. {row[high]:.2e}"),
              plain("errors", f"{unit}_errors", ","), plain(f"{unit}s", f"{unit}s", ","),
              rate("word") if unit == "bit" else ("raw BER", rate("bit")[1])]
    if "mbit_per_s" in keys:
        found.append(plain("Mbit/s", "mbit_per_s", ".4g"))
    if "second_ber" in keys:
        found.append(("second BER", rate("second_bit")[1]))
    found += [plain(BOUNDS[key][0], key, ".2e") for key in keys if key in BOUNDS]
    if "search" in measures:
        found.append(plain("flops", "flops", ",.0f"))
    if "tracking" in measures:
        found += [plain("tracking", "tracking_error", ".3e"),
                  plain("offset dB", "snr_offset_db", ".2f")]
    if "information" in measures:
        found.append(plain("information", "information", ".3f"))
    if not result["finished"]:
        found.append(("", lambda row: "" if row["finished"] else "unfinished"))
    return found


def describe_need(result: Result, need: Row) -> str:
    where = f"{result['sweep']} {need[result['sweep']]}: " if result["sweep"] else ""
    goal = f"{where}{RATES[main_unit(result)][0].upper()} {need['target']:g}"
    if need["snr_db"] is None:
        return f"{goal} lies between no two points with errors; widen --snr or raise --max-bits"
    low, high = ("?" if need[key] is None else f"{need[key]:.2f}" for key in ("ci_low", "ci_high"))
    return f"{goal} needs {need['snr_db']:.2f} dB ({low} .. {high})"


def as_table(result: Result) -> str:
    label, detector = result["label"], result["scheme"]["detector"]
    if not (detector in label or sends_ladder(result)
            or any("detector" in row for row in result["points"])):
        label += f"; {detector}"
    has_ofdm = not result["narrowband"] and result["sweep"] not in ("fft", "cp", "carriers")
    lines = ["; ".join(filter(None, (label, describe_channel(result)))),
             *[describe_ofdm(result["scheme"], result.get("rate"))] * has_ofdm,
             console.as_table(columns(result), result["points"]),
             *(describe_need(result, need) for need in result.get("required_snr", []))]
    if result["narrowband"] and "rate" not in result and (result["channel"]["cfo_spacings"]
                                                          or result["sweep"] == "cfo_spacings"):
        lines.append("This channel runs without OFDM, so the offset is in cycles a slot, and whole "
                     "cycles do nothing.")
    return "\n".join(lines)
