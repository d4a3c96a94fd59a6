# SPDX-License-Identifier: GPL-3.0-or-later
"""Where stored samples lie in the stream that they were taken from."""
import bisect
from typing import Iterable, Iterator, Optional, Sequence

ENDLESS = 1 << 62


class Timeline:
    """A sample's place counts the samples stored before it. Its index also counts the lost ones.

    `marks` are (place, index), in order from place 0. Between them both rise in step.
    """

    def __init__(self, marks: Iterable[tuple[int, int]], length: Optional[int] = None) -> None:
        self.length = ENDLESS if length is None else length
        self.places: list[int] = []
        self.indices: list[int] = []
        # A counter that goes back has been reset, which tells nothing of what was lost.
        reset = 0
        for place, index in marks:
            lost = index + reset - self.index_of(place) if self.places else 0
            reset -= min(lost, 0)
            if not self.places or (lost > 0 and place < self.length):
                self.places.append(place)
                self.indices.append(index + reset)

    def index_of(self, place: int) -> int:
        run = max(0, bisect.bisect_right(self.places, place) - 1)
        return self.indices[run] + place - self.places[run]

    def place_of(self, index: int) -> int:
        """That of the next stored sample, if this one was lost."""
        run = max(0, bisect.bisect_right(self.indices, index) - 1)
        end = self.places[run + 1] if run + 1 < len(self.places) else self.length
        return max(0, min(self.places[run] + index - self.indices[run], end))

    def runs(self) -> Iterator[tuple[int, int]]:
        """The indices [from, to) of each stretch without a gap."""
        for index, place, end in zip(self.indices, self.places, [*self.places[1:], self.length]):
            yield index, index + end - place

    def gaps(self) -> list[tuple[int, int]]:
        """(place, samples lost before it)"""
        return [(place, index - self.index_of(place - 1) - 1)
                for place, index in zip(self.places[1:], self.indices[1:])]

    def holes(self, whole: "Timeline") -> list[tuple[int, int]]:
        """(place, samples before it that `whole` has and this lacks)"""
        behind = [whole.place_of(index) - place for place, index in zip(self.places, self.indices)]
        return [(place, now - before)
                for place, before, now in zip(self.places, [0, *behind], behind) if now > before]


def merged(timelines: Sequence[Timeline]) -> Timeline:
    """Of every sample that any of them has."""
    marks, place, reached = [], 0, -1
    for start, end in sorted(run for timeline in timelines for run in timeline.runs()):
        if start > reached:
            marks.append((place, start))
        place += max(0, end - max(start, reached))
        reached = max(reached, end)
    return Timeline(marks, place)
