# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of a curve: what is simulated, how it is cut into tasks, and when it is done."""
import functools
import json
from dataclasses import dataclass
from typing import Any, Optional

from .. import _native

Sums = dict[str, Any]

# In complex multiplications: about 5 ms and about 0.25 s of one core.
LEAST_TASK_WORK = 5e7
MOST_TASK_WORK = 2.5e9

# One long burst of errors says little, so the errors must also be spread over frames.
LEAST_FRAMES_IN_ERROR = 50


@dataclass(frozen=True)
class Stop:
    min_errors: int
    max_bits: int


def make_simulator(setup: str, link: Optional[_native.link_config] = None) -> _native.simulator:
    """`setup` is JSON, so that it can be a key, and can be sent to another machine.
    `link` saves building the tables of its scheme again."""
    scheme, channel, measures, packet_bytes, packets = json.loads(setup)
    return _native.simulator(link or _native.link_config(**scheme), channel, "tracking" in measures,
                             "information" in measures, "packets" in measures, packet_bytes,
                             "search" in measures, **packets)


_worker_simulator = functools.lru_cache(maxsize=2)(make_simulator)


def run_on_worker(setup: str, first: int, count: int) -> Sums:
    return _worker_simulator(setup).run(first, count)


class Point:
    """Sums batches 0, 1, 2... in tasks whose bounds depend on nothing but the setup.

    Tasks may finish in any order, but are added in order, and those after the one that meets the
    stop rule are thrown away. So the counts do not depend on who did the work.
    """

    def __init__(self, setup: str, stop: Stop, link: _native.link_config, keep_link: bool) -> None:
        self.setup = setup
        self.stop = stop
        # The tables of a whole sweep of links might not fit in memory together.
        self.link = link if keep_link else None
        simulator = make_simulator(setup, link)
        self.unit = "packet" if "packets" in json.loads(setup)[2] else "bit"
        self.narrowband = simulator.narrowband
        self.work_per_batch = simulator.work_per_batch
        self.most_batches = -(-stop.max_bits // simulator.bits_per_batch)
        self.running = 0
        self._early: dict[int, Sums] = {}
        self.restore(simulator.run(0, 0))

    def restore(self, sums: Sums) -> None:
        self.sums = sums
        self._next: int = sums["batches"]

    @property
    def batches(self) -> int:
        return int(self.sums["batches"])

    @property
    def expected_batches(self) -> float:
        """How many the stop rule seems to need, going by the errors so far."""
        share = min(self.sums[f"{self.unit}_errors"] / self.stop.min_errors,
                    self.sums[f"{self.unit}_frames_in_error"]
                    / min(self.stop.min_errors, LEAST_FRAMES_IN_ERROR))
        if share == 0:
            return self.most_batches
        return float(max(self.batches, min(self.most_batches, self.batches / share)))

    @property
    def done(self) -> bool:
        return self.batches >= self.expected_batches

    @property
    def error_rate(self) -> float:
        return float(self.sums[f"{self.unit}_errors"] / self.sums[f"{self.unit}s"])

    @property
    def has_task(self) -> bool:
        return not self.done and self._next < self.most_batches

    def next_task(self) -> tuple[int, int]:
        """Tasks grow with the work done, so that little is wasted after the last one needed."""
        first = self._next
        work = min(max(first * self.work_per_batch / 8, LEAST_TASK_WORK), MOST_TASK_WORK)
        count = min(max(1, int(work / self.work_per_batch)), self.most_batches - first)
        self._next += count
        self.running += 1
        return first, count

    def add(self, first: int, sums: Sums) -> None:
        self.running -= 1
        self._early[first] = sums
        while not self.done and self.batches in self._early:
            part = self._early.pop(self.batches)
            self.sums = {name: value + part[name] for name, value in self.sums.items()}
