# SPDX-License-Identifier: GPL-3.0-or-later
"""A result: rates and intervals from sums."""
import math
import re
import warnings
from typing import Any, Mapping, Optional, Sequence

from .. import _native
from .point import Point, Sums
from .sweep import family_of
from .units import FLAT_MODELS, IN_HERTZ

FORMAT_VERSION = 1

Result = dict[str, Any]
Row = dict[str, Any]

# For each kind of error: the keys of its rate and of its interval.
RATES = {"bit": ("ber", "ci_low", "ci_high"), "word": ("ser", "ser_low", "ser_high"),
         "packet": ("per", "per_low", "per_high"),
         "second_bit": ("second_ber", "second_ber_low", "second_ber_high")}
INTERVALS = {**{keys[0]: keys[1:] for keys in RATES.values()},
             "required_snr_db": ("required_low", "required_high"),
             "required_ebn0_db": ("required_ebn0_low", "required_ebn0_high")}


def burst_size(unit: str, index: int, points: Sequence[Point]) -> float:
    """How many errors come together, at the nearest point that had any; 0 if none had."""
    for _, point in sorted(enumerate(points), key=lambda pair: abs(pair[0] - index)):
        if point.sums[f"{unit}_errors"]:
            return float(point.sums[f"{unit}_squares"] / point.sums[f"{unit}_errors"])
    return 0


def rates(unit: str, sums: Sums, burst: float) -> Row:
    trials, errors = sums[f"{unit}s"], sums[f"{unit}_errors"]
    values = (errors / trials if trials else None, *_native.confidence_interval(sums, unit, burst))
    return {f"{unit}s": trials, f"{unit}_errors": errors, **dict(zip(RATES[unit], values))}


def measured(index: int, points: Sequence[Point], measures: Sequence[str]) -> Row:
    sums, row = points[index].sums, {}
    for unit in ("bit", "word", *(unit for unit in ("packet", "second_bit") if sums[f"{unit}s"])):
        row.update(
            rates(unit, sums, 0 if sums[f"{unit}_errors"] else burst_size(unit, index, points)))
    if "tracking" in measures:
        row["tracking_error"] = sums["tracking_error"] / sums["words"]
        row["snr_offset_db"] = -10 * math.log10(1 + sums["tracking_noise"] / sums["words"])
        row["mean_alpha"] = sums["alpha"] / sums["words"]
    if "information" in measures:
        row["information"] = sums["information"] / sums["words"]
    if "packets" in measures and sums["bit_frames"] and sums["packets"] == sums["batches"]:
        row["mean_passes"] = sums["passes"] / sums["bit_frames"]
    if "search" in measures:
        row["flops"] = sums["search_operations"] / sums["words"]
    return {**row, "frames": sums["bit_frames"], "finished": points[index].done}


def curves(result: Result) -> list[tuple[Any, list[Row]]]:
    """The points for each swept value."""
    groups: dict[Any, list[Row]] = {}
    for row in result["points"]:
        groups.setdefault(row.get(result["sweep"]), []).append(row)
    return list(groups.items())


def crossing(rows: Sequence[Row], key: str, target: float, x: str = "snr_db") -> Optional[float]:
    """The last x at which the curve falls through the target, straight on a log scale."""
    known = sorted((row[x], row[key]) for row in rows if row[key])
    for (left, high), (right, low) in reversed(list(zip(known, known[1:]))):
        if high >= target >= low and high > low:
            return float(left + (right - left) * math.log(high / target) / math.log(high / low))
    return None


def main_unit(result: Result) -> str:
    return "packet" if "packets" in result["measures"] else "bit"


def required_snr(result: Result, target: float) -> list[Row]:
    unit = main_unit(result)
    return [{**({result["sweep"]: value} if result["sweep"] else {}), "target": target,
             **{name: crossing([row for row in rows if row[f"{unit}_errors"]], key, target)
                for name, key in zip(("snr_db", "ci_low", "ci_high"), RATES[unit])}}
            for value, rows in curves(result)]


def warn_of_other_detector(link: _native.link_config) -> None:
    asked = family_of(link.settings(resolved=False)["detector"])
    if asked not in ("auto", family_of(link.detector)):
        warnings.warn(f"with alpha {link.alpha}, detector {link.detector} runs in place of {asked}")


def sends_ladder(head: Mapping[str, Any]) -> bool:
    """Then the scheme's code and detector do not describe it."""
    return bool(head.get("mode")) or head["sweep"] == "mode"


def describe_channel(result: Result) -> str:
    """Its model, and the faults that all points share. A file may have been edited, and lack it."""
    channel = result.get("channel")
    if not isinstance(channel, dict) or result["sweep"] == "model":
        return ""
    usual = _native.channel_settings()
    left_out = {"model", "seed", result["sweep"], *(IN_HERTZ if "doppler_hz" in channel else ())}
    model = str(channel.get("model"))
    if option := (result["sweep"] or "").removeprefix("channel."):
        model = re.sub(rf"(?i)(?<=[:,]){re.escape(option)}=[^,]*,?", "", model).rstrip(":,")
    faults = [f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"
              for name, value in channel.items()
              if name not in left_out and value != usual.get(name, 0)]
    return ", ".join([model + " (flat)" * (family_of(model) in FLAT_MODELS), *faults])


def default_label(head: dict[str, Any], places: Sequence[Row]) -> str:
    """Without the detector if that differs between points."""
    scheme = head["scheme"]
    if sends_ladder(head):
        mode = "" if head["sweep"] == "mode" else f" mode {head['mode']}"
        return f"{scheme['tx_antennas']}x{scheme['rx_antennas']}{mode}"
    label = "{tx_antennas}x{rx_antennas} {family}".format(
        family=re.split(",u=|,L1=", scheme["code"])[0], **scheme)
    varies = len({place.get("detector") for place in places}) > 1
    return label if varies else f"{label}, {scheme['detector']}"


def summarise(head: dict[str, Any], places: Sequence[Row], points: Sequence[Point],
              label: Optional[str], target: Optional[float]) -> Result:
    rows = [{**place, **measured(index, points, head["measures"])}
            for index, place in enumerate(places) if points[index].batches]
    result = {"version": FORMAT_VERSION, "label": label or default_label(head, places),
              **head, "narrowband": points[0].narrowband,
              "finished": all(point.done for point in points), "points": rows}
    if target is not None:
        result["required_snr"] = required_snr(result, target)
    return result
