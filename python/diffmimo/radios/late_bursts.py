# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts late bursts from a USRP's reports, which name no burst."""
from collections import Counter, deque
from typing import Optional

# A radio that acknowledges nothing must not fill the memory.
MOST_PENDING = 1 << 16


class LateBursts:
    """A B210 reports each late packet on each channel, and acknowledges no burst that it drops.

    A report has the radio's time, though, and bursts go out in order. So an error shows that every
    burst is late that should have begun by then and has not been acknowledged.
    """

    def __init__(self) -> None:
        self._pending: deque[tuple[float, float]] = deque(maxlen=MOST_PENDING)
        self._overdue = 0
        self._errors: Counter[int] = Counter()
        self._runs_of_errors: Counter[int] = Counter()
        self._in_run: set[int] = set()

    def expect(self, start: float, end: float) -> None:
        self._pending.append((start, end))

    def add_ack(self, channel: int, time: Optional[float]) -> None:
        """It comes at a burst's end, where the next may begin, so their middles tell them apart."""
        self._in_run.discard(channel)
        while self._pending and time is not None and sum(self._pending[0]) / 2 < time:
            self._pending.popleft()

    def add_error(self, channel: int, time: Optional[float]) -> None:
        self._errors[channel] += 1
        self._runs_of_errors[channel] += channel not in self._in_run
        self._in_run.add(channel)
        while self._pending and time is not None and self._pending[0][0] < time:
            self._pending.popleft()
            self._overdue += 1

    @property
    def count(self) -> int:
        """Errors with an acknowledgement between them are of two bursts, and each burst has one.

        These bounds serve for a radio that sends late bursts anyway, or gives no times.
        """
        fewest = max(self._runs_of_errors.values(), default=0)
        most = max(self._errors.values(), default=0)
        return min(max(self._overdue, fewest), most)
