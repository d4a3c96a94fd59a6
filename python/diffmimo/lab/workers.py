# SPDX-License-Identifier: GPL-3.0-or-later
"""Who does the work: threads of this process, or the workers of a Dask cluster."""
import importlib
import os
import time
import warnings
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Callable, Optional, Protocol, Sequence

from .. import _native
from .point import Point, Sums, make_simulator

CONNECT_SECONDS = 10
# For how long a cluster may have no worker: enough for one to be restarted.
WORKER_SECONDS = 30
MAX_WORKERS = 4096


class Pool(Protocol):
    def capacity(self) -> int:
        """Tasks to keep under way."""

    def submit(self, point: Point, first: int, count: int) -> "Future[Sums]": ...
    def release(self, point: Point) -> None: ...
    def close(self) -> None: ...


class Threads(Pool):
    """The simulator releases Python's lock, so threads run side by side."""

    def __init__(self, workers: Optional[int]) -> None:
        self._workers = len(os.sched_getaffinity(0)) if workers is None else workers
        if not 1 <= self._workers <= MAX_WORKERS:
            raise ValueError(f"workers must be between 1 and {MAX_WORKERS}, not {workers}")
        self._executor = ThreadPoolExecutor(self._workers)
        self._simulators: dict[Point, _native.simulator] = {}

    def capacity(self) -> int:
        return self._workers + 1

    def submit(self, point: Point, first: int, count: int) -> "Future[Sums]":
        if point not in self._simulators:
            self._simulators[point] = make_simulator(point.setup, point.link)
        return self._executor.submit(self._simulators[point].run, first, count)

    def release(self, point: Point) -> None:
        if point in self._simulators:
            self._simulators.pop(point).cancel()

    def close(self) -> None:
        for point in list(self._simulators):
            self.release(point)
        self._executor.shutdown(cancel_futures=True)


def remote_task() -> Callable[[str, str, int, int], Sums]:
    """A nested function travels as code, not by name. So the scheduler need not have this package,
    and the check runs on a worker of any release, whenever it joins."""
    def simulate(version: str, setup: str, first: int, count: int) -> Sums:
        worker = importlib.import_module("distributed").get_worker().address
        try:
            found = importlib.import_module("gnuradio.diffmimo").__version__
        except ImportError as failure:
            raise ImportError(f"{worker} cannot import gnuradio.diffmimo: {failure}") from None
        if found != version:
            raise ImportError(f"{worker} has diffmimo {found}, and this is {version}; counts of "
                              "different versions cannot be added")
        point = importlib.import_module("gnuradio.diffmimo.lab.point")
        return dict(point.run_on_worker(setup, first, count))

    return simulate


class Cluster(Pool):
    """Dask gives the tasks of a worker that dies to another."""

    def __init__(self, address: str) -> None:
        try:
            distributed: Any = importlib.import_module("distributed")
        except ImportError:
            raise ValueError("a scheduler needs Dask: install python3-distributed") from None
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS,
                                              set_as_default=False)
        except OSError:
            raise OSError(f"no Dask scheduler answers at {address}") from None
        self._executor = self._client.get_executor(pure=False)
        self._address, self._task = address, remote_task()
        self._empty_since: Optional[float] = None
        self._running: list["Future[Sums]"] = []

    def capacity(self) -> int:
        try:
            # In some releases scheduler_info() lists only five workers.
            threads: int = sum(self._client.nthreads().values())
        except Exception:  # Which one Dask raises depends on how far its client has closed.
            raise OSError(f"the Dask scheduler at {self._address} no longer answers") from None
        if threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            warnings.warn(f"the cluster has no worker; waiting {WORKER_SECONDS} s for one")
        elif time.monotonic() - self._empty_since > WORKER_SECONDS:
            raise OSError(f"the Dask scheduler at {self._address} has no workers")
        return 2 * max(1, threads)

    def submit(self, point: Point, first: int, count: int) -> "Future[Sums]":
        task: "Future[Sums]" = self._executor.submit(self._task, _native.__version__, point.setup,
                                                     first, count)
        self._running = [task, *(other for other in self._running if not other.done())]
        return task

    def release(self, point: Point) -> None:
        pass

    def close(self) -> None:
        # Dask logs a traceback for a result that is on its way when the client closes.
        wait(self._running, timeout=1)
        self._client.close()


def open_pool(workers: Optional[int], scheduler: Optional[str]) -> Pool:
    if scheduler and workers is not None:
        raise ValueError("give workers or a scheduler, not both")
    return Cluster(scheduler) if scheduler else Threads(workers)


def work_through(points: Sequence[Point], pool: Pool, on_progress: Callable[[], None]) -> None:
    tasks: dict["Future[Sums]", tuple[Point, int]] = {}
    while not all(point.done for point in points):
        capacity = pool.capacity()
        # Several points at a time waste fewer tasks, and each of them holds its tables.
        current = [point for point in points if not point.done][:capacity]
        while len(tasks) < capacity and (wanting := [p for p in current if p.has_task]):
            point = min(wanting, key=lambda candidate: candidate.running)
            first, count = point.next_task()
            tasks[pool.submit(point, first, count)] = point, first
        for task in wait(tasks, timeout=0.5, return_when=FIRST_COMPLETED).done:
            point, first = tasks.pop(task)
            if not point.done:
                point.add(first, result_of(task))
            if point.done:
                pool.release(point)
        on_progress()


def result_of(task: "Future[Sums]") -> Sums:
    try:
        return task.result()
    except (ValueError, MemoryError):
        raise
    except Exception as failure:
        raise OSError(f"a worker failed: {type(failure).__name__}: {failure}") from failure
