# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads numbers, lists and ranges from the command line."""
import argparse
import math
from typing import Callable

from ..lab.experiment import MAX_POINTS

PREFIXES = {"k": 1e3, "m": 1e6, "g": 1e9}


def number(text: str) -> float:
    text = text.strip()
    scale = PREFIXES.get(text[-1:].lower(), 1)
    try:
        value = float(text if scale == 1 else text[:-1]) * scale
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number, such as 1.5, 1e6 or 2.45G")
    return value


class Hertz(float):
    """A number that was written with its unit."""


def frequency(text: str) -> float:
    return Hertz(number(text.strip()[:-2])) if text.strip().lower().endswith("hz") else number(text)


def whole_number(text: str) -> int:
    if text.strip().isdecimal():
        return int(text)
    value = number(text)
    if not value.is_integer():
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number")
    return int(value)


def bounded(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    """The number may be followed by its unit."""
    def read(text: str) -> float:
        has_unit = unit and text.lower().endswith(unit.lower())
        value = number(text[:-len(unit)] if has_unit else text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"'{text}' is not between {low:g} and {high:g}")
        return value
    return read


def listed(text: str) -> list[float]:
    """6/10/14 or 6,10,14."""
    return [number(item) for item in text.replace(",", "/").split("/")]


def series(text: str) -> list[float]:
    """A list, or FROM:TO:STEP with both ends included."""
    if ":" not in text:
        return listed(text)
    parts = [number(item) for item in text.split(":")]
    first, last, step = (*parts, 1.0)[:3]
    if len(parts) > 3 or step == 0 or not 0 <= (last - first) / step < MAX_POINTS:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not FROM:TO:STEP with 1 to {MAX_POINTS:,} points")
    steps = int((last - first) / step + 1e-9)
    if steps == 0 and last != first:
        raise argparse.ArgumentTypeError(
            f"the step of '{text}' is longer than its range; the order is FROM:TO:STEP")
    return [float(f"{first + index * step:.12g}") for index in range(steps + 1)]
