# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a number off measured curves, with its interval, and holds it against a paper's."""
import math
import re
from dataclasses import dataclass
from typing import Any, Mapping, NamedTuple, Optional, Sequence

from .results import INTERVALS, Row, crossing

READINGS = ("at", "reaches", "slope")
CLAIM_KEYS = ("what", "paper", "of", "minus", "over", *READINGS)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Claim:
    what: str
    paper: str
    accepted: Optional[tuple[float, float]]
    labels: list[str]
    ratio: bool
    reading: str
    places: list[float]  # two for a slope, or for the same reading at two places


def numbers(text: str, separator: str) -> list[float]:
    try:
        values = [float(part) for part in text.split(separator)]
    except ValueError:
        values = []
    return values if len(values) <= 2 and all(map(math.isfinite, values)) else []


def accepted_range(paper: str) -> tuple[float, float]:
    if paper[0] in "<>" and len(limit := numbers(paper[1:], "/")) == 1:
        return (-math.inf, limit[0]) if paper[0] == "<" else (limit[0], math.inf)
    if len(pair := numbers(paper, "+-")) == 2:
        return pair[0] - pair[1], pair[0] + pair[1]
    if len(pair := numbers(paper, " to ")) == 2:
        return min(pair), max(pair)
    raise ValueError(f"paper '{paper}' must be like 2.4 +- 0.5, 1 to 3, < 1 or > 1")


def read_claim(node: Mapping[str, str], known: Sequence[str]) -> Claim:
    readings = [key for key in READINGS if key in node]
    if "what" not in node or "of" not in node or len(readings) != 1 or {"minus", "over"} <= {*node}:
        raise ValueError("a claim needs what, one of at, reaches and slope, and at most one of "
                         "minus and over")
    labels = [node[key] for key in ("of", "minus", "over") if key in node]
    if unknown := [label for label in labels if label not in known]:
        raise ValueError(f"a claim names '{unknown[0]}', which is no curve of its panel")
    reading, = readings
    places = numbers(node[reading], "/")
    counts = (2,) if reading == "slope" else (1, len(labels))
    if len(places) not in counts or (reading != "at" and min(places) <= 0) or (
            reading == "slope" and places[0] == places[1]):
        raise ValueError(f"'{reading}: {node[reading]}' must be like 'at: 30', 'reaches: 1e-4' or "
                         "'slope: 1e-3/1e-5'")
    paper = re.sub(r"\s+", " ", node.get("paper", ""))
    return Claim(node["what"], paper, accepted_range(paper) if paper else None, labels,
                 "over" in node, reading, places)


def difference(first: Estimate, second: Estimate) -> Estimate:
    """The two errors are independent, so they add in squares."""
    value = first.value - second.value
    return Estimate(value, value - math.hypot(first.value - first.low, second.high - second.value),
                    value + math.hypot(first.high - first.value, second.value - second.low))


def quotient(first: Estimate, second: Estimate) -> Optional[Estimate]:
    if second.low <= 0 or first.low < 0:
        return None
    if first.low == 0:
        return Estimate(first.value / second.value, 0, first.high / second.low)
    logs = difference(Estimate(*map(math.log, first)), Estimate(*map(math.log, second)))
    return Estimate(*map(math.exp, logs))


def read_off(rows: Sequence[Row], x: str, y: str, reading: str,
             places: Sequence[float]) -> Optional[Estimate]:
    """Nothing if the curve does not get there."""
    keys = (y, *INTERVALS.get(y, (y, y)))
    if reading == "slope":
        start, end = (read_off(rows, x, y, "reaches", [rate]) for rate in sorted(places)[::-1])
        fall = 10 * abs(math.log10(places[0] / places[1]))
        if not start or not end:
            return None
        return quotient(Estimate(fall, fall, fall), difference(end, start))
    rows = [row for row in rows if not isinstance(row[x], str)]
    if reading == "at":
        return next((Estimate(*(row[key] for key in keys)) for row in rows
                     if math.isclose(row[x], places[0])), None)
    value, *ends = (crossing([row for row in rows if row[y]], key, places[0], x) for key in keys)
    known = [end for end in ends if end is not None]
    if value is None or not known:
        return None
    # Where an end of the interval lies beyond the curve, the other end stands in for it.
    reach = max(abs(end - value) for end in known)
    return Estimate(value, *(sorted(known) if len(known) == 2 else (value - reach, value + reach)))


def verdict(found: Optional[Estimate], accepted: Optional[tuple[float, float]]) -> Optional[str]:
    if found is None:
        return "out of reach"
    if accepted is None:
        return None
    if accepted[0] <= found.low and found.high <= accepted[1]:
        return "holds"
    return "differs" if found.high < accepted[0] or found.low > accepted[1] else "unsure"


def judge(claim: Claim, curves: Mapping[str, Sequence[Row]], x: str, y: str) -> dict[str, Any]:
    found, *other = (
        read_off(curves[label], x, y, claim.reading,
                 claim.places if claim.reading == "slope" else [place])
        for label, place in zip(claim.labels, claim.places * 2))
    if other:
        combine = quotient if claim.ratio else difference
        found = combine(found, other[0]) if found and other[0] else None
    return {"what": claim.what, "paper": claim.paper or None,
            **(found._asdict() if found else dict.fromkeys(Estimate._fields)),
            "verdict": verdict(found, claim.accepted)}
