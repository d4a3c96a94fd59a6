# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a recording to the sender's rate and centre."""
import math
from fractions import Fraction
from typing import Any, Optional, Sequence

from .. import _native, link_config
from ..cli.console import warn
from .sigmf import Metadata
from .timeline import Timeline

# Rates that are this close differ only in how they were written down.
SAME_RATE = 1e-9


class Tuning:
    """`rate` and `freq` are the sender's, or None to take those of the recording.

    `files` are each file's metadata, timeline and channels, and `heard` is the timeline of all.
    """

    def __init__(self, name: str, files: Sequence[tuple[Optional[Metadata], Timeline, int]],
                 heard: Timeline, config: link_config, rate: Optional[float],
                 freq: Optional[float]) -> None:
        rates = [each for meta, _, _ in files if meta and (each := meta.rate())]
        self.stated_rate = rates[0] if rates else None
        if rates and max(rates) > min(rates) * (1 + SAME_RATE):
            warn(f"{name} state different rates; all are read as {rates[0] / 1e6:.9g} MS/s")
        self.rate, self._heard = rate or self.stated_rate, heard
        stored_rate = self.stated_rate or rate
        self.step = stored_rate / rate if stored_rate and rate else 1.0
        if abs(self.step - 1) < SAME_RATE:
            self.step = 1.0

        # For each antenna, the Hz by which the signal is above the centre from each place on.
        offsets = [{heard.place_of(line.index_of(place)): freq - centre
                    for place, centre in meta.centres(freq)} if meta and freq is not None else {}
                   for meta, line, channels in files for _ in range(channels)]
        self.states_centre = any(offsets)
        self.shift_hz = min((hz for each in offsets for hz in each.values()), key=abs, default=0)
        self.blocks: list[Any] = []
        if self.step == 1 and not any(hz for each in offsets for hz in each.values()):
            return
        if not stored_rate:
            raise ValueError(f"{name} states no rate, without which it cannot be shifted to "
                             "--freq; give --rate")
        # The carriers, the empty centre among them, and half a spacing at each edge.
        bandwidth = min(1, (config.carriers + 2) / config.fft)
        self._check_band(name, bandwidth * stored_rate / self.step, stored_rate)
        self.blocks.append(_native.retuner(
            [{place: hz / stored_rate for place, hz in each.items()} for each in offsets],
            self.step, bandwidth))

    def _check_band(self, name: str, width: float, stored_rate: float) -> None:
        low, high = self.shift_hz - width / 2, self.shift_hz + width / 2
        held = max(0, min(high, stored_rate / 2) - max(low, -stored_rate / 2)) / width
        text = (f"{name} holds {math.floor(100 * held)} % of the signal's band: it reaches "
                f"{stored_rate / 2e6:.6g} MHz either side of its centre, and by --rate and --freq "
                f"the signal lies from {low / 1e6:+.6g} to {high / 1e6:+.6g} MHz")
        if held < 0.5:
            raise ValueError(text)
        if held < 0.99:
            warn(text)

    def describe(self) -> str:
        changes = []
        if self.shift_hz:
            changes.append(f"shifted by {-self.shift_hz / 1e3:+.9g} kHz")
        if self.step != 1 and self.rate:
            changes.append(f"resampled from {self.rate * self.step / 1e6:.9g} to "
                           f"{self.rate / 1e6:.9g} MS/s")
        return ", ".join(changes)

    def retimed(self) -> Timeline:
        """Of what the receiver gets, whose index n is the recording's first index plus n step."""
        marks, place, first = [], 0, self._heard.indices[0]
        for run in self._heard.runs():
            start, end = (math.ceil((index - first) / Fraction(self.step)) for index in run)
            marks.append((place, start))
            place += end - start
        return Timeline(marks)
