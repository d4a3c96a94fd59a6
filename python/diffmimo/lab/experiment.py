# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a sweep into points, and their sums into a result."""
import contextlib
import json
import time
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Optional, Sequence, Union

from .. import _native
from .._native import link_config
from .checkpoint import Checkpoint
from .files import PathLike
from .named_files import portable
from .point import Point, Stop
from .results import Result, summarise, warn_of_other_detector
from .sweep import AnySweep, Settings, family_of, plain, read_sweep, swept
from .units import IN_HERTZ, normalised
from .workers import Pool, open_pool, work_through

MEASURES = ("tracking", "information", "search", "bound", "packets")
MAX_POINTS = 10_000
DEFAULT_MAX_BITS = 100_000_000
REPORT_SECONDS = 0.2


def default_min_errors(measures: Sequence[str]) -> int:
    return 100 if "packets" in measures else 10_000


def read_snrs(snr_db: Any, floor: Optional[float]) -> list[float]:
    if isinstance(snr_db, (str, bytes)):
        raise TypeError(f"snr_db must be a number or several, not the text {snr_db!r}")
    several = isinstance(snr_db, Iterable) and getattr(snr_db, "ndim", 1) > 0
    snrs = [float(snr) for snr in (snr_db if several else [snr_db])]
    if not all(abs(snr) <= 300 for snr in snrs):
        raise ValueError("snr_db must be finite, and within 300 dB of 0")
    if floor and snrs != sorted(snrs):
        raise ValueError("a floor ends a curve, so it needs the SNRs in rising order")
    return snrs


def read_measures(measures: Sequence[str]) -> list[str]:
    names = {name.lower() for name in ([measures] if isinstance(measures, str) else measures)}
    if unknown := names - set(MEASURES):
        raise ValueError(f"measure '{unknown.pop()}' is unknown; choose from {', '.join(MEASURES)}")
    return sorted(names)


def whole_number(name: str, value: Any) -> int:
    if not isinstance(value, int) or abs(value) >= 1 << 31:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return value


class Experiment:
    """See simulate() for the arguments. With a `rate`, the channel is one for normalised()."""

    def __init__(self, config: link_config, model: str, snr_db: Union[float, Iterable[float]],
                 sweep: Optional[AnySweep], measures: Sequence[str], packet_bytes: int,
                 min_errors: Optional[int], max_bits: int, floor: Optional[float],
                 channel: Settings, iterations: int = _native.DEFAULT_ITERATIONS,
                 mode: int = 0, rate: Optional[float] = None) -> None:
        if not isinstance(config, link_config):
            raise TypeError(f"config must be a link_config, not {config!r}")
        measures, packet_bytes, floor = read_measures(measures), plain(packet_bytes), plain(floor)
        if not isinstance(packet_bytes, int):
            raise TypeError(f"packet_bytes must be a whole number, not {packet_bytes!r}")
        sending = {"iterations": plain(iterations), "mode": plain(mode)}
        if min_errors is None:
            min_errors = default_min_errors(measures)
        if not (1 <= min_errors <= 1e18 and 1 <= max_bits <= 1e18):
            raise ValueError("min_errors and max_bits must be between 1 and 1e18")
        check_rate("floor", floor)
        stop = Stop(int(min_errors), int(max_bits))
        snrs = read_snrs(snr_db, floor)
        name, values = (None, [None]) if sweep is None else read_sweep(sweep)
        if not 1 <= len(snrs) * len(values) <= MAX_POINTS:
            raise ValueError(f"a sweep must have 1 to {MAX_POINTS:,} points")

        def complete(air: Settings, link: link_config) -> Settings:
            air = _native.channel_settings(**normalised(air, link, rate, "packets" not in measures))
            del air["snr_db"]
            return air

        in_hertz = {key: channel[key] for key in IN_HERTZ.values()} if rate else {}
        channel = {"model": model, **channel}
        channel = channel if rate else complete(channel, config)
        self._head: Settings = {
            "scheme": config.settings(), "channel": {**complete(channel, config), **in_hertz},
            **({"rate": rate} if rate else {}), "sweep": name, "measures": measures,
            "packet_bytes": packet_bytes, "min_errors": stop.min_errors, "max_bits": stop.max_bits,
            "floor": floor, **(sending if "packets" in measures else {})}
        self._floor = floor
        self._curve_points = len(snrs) if len(snrs) > 1 else len(values)
        self._places: list[Settings] = []
        self.points: list[Point] = []
        self.settings: list[Settings] = []  # of each point, as they ran
        for value in values:
            scheme, air = config.settings(resolved=False), channel
            packets = {key: whole_number(key, value if key == name else given)
                       for key, given in sending.items()}
            if name and name not in packets:
                scheme, air = swept(scheme, air, name, value)
            link = config if scheme == config.settings(resolved=False) else link_config(**scheme)
            warn_of_other_detector(link)
            air = complete(air, link) if rate else air
            if name == "detector" and family_of(value) != family_of(link.detector):
                value = link.detector
            for snr in snrs:
                at_snr = {**air, "model": portable(air["model"]), "snr_db": snr}
                setup = json.dumps([scheme, at_snr, measures, packet_bytes, packets])
                self.points.append(Point(setup, stop, link, keep_link=link is config))
                bounds = _native.error_bounds(link, snr) if "bound" in measures else {}
                self._places.append({**({name: value} if name else {}), "snr_db": snr, **bounds})
                if rate and "packets" in measures:
                    seconds = link.burst_samples(packet_bytes, packets["mode"]) / rate
                    self._places[-1]["mbit_per_s"] = 8e-6 * packet_bytes / seconds
                self.settings.append({**link.settings(), **at_snr, "is_uplink": link.is_uplink,
                                      **packets, "why_one_pass": link.why_one_pass(),
                                      "narrowband": self.points[-1].narrowband,
                                      "packets": "packets" in measures})
        self._name_detectors([each["detector"] for each in self.settings])

    def _name_detectors(self, detectors: list[str]) -> None:
        """A sweep of alpha or of the code can change the detector too."""
        if len(set(detectors)) == 1:
            self._head["scheme"]["detector"] = detectors[0]
        else:
            for place, detector in zip(self._places, detectors):
                place.setdefault("detector", detector)

    def _curves(self) -> Iterator[list[Point]]:
        """Each without the points after the first that is under the floor."""
        for first in range(0, len(self.points), self._curve_points):
            curve = self.points[first:first + self._curve_points]
            last = next((index for index, point in enumerate(curve)
                         if point.done and point.error_rate < (self._floor or 0)), len(curve))
            yield curve[:last + 1]

    def ready(self) -> list[Point]:
        """The points to work on now. With a floor, each waits for the one before it."""
        return [point for curve in self._curves() for point in
                [point for point in curve if not point.done][:1 if self._floor else None]]

    def progress(self) -> tuple[float, float]:
        """Work done, and the work that the whole run seems to need."""
        points = [point for curve in self._curves() for point in curve]
        return (sum(point.batches * point.work_per_batch for point in points),
                sum(point.expected_batches * point.work_per_batch for point in points))

    def result(self, label: Optional[str], target: Optional[float]) -> Result:
        place = dict(zip(self.points, self._places))
        points = [point for curve in self._curves() for point in curve]
        return summarise(self._head, [place[point] for point in points], points, label, target)


def run(experiments: Sequence[Experiment], pool: Pool, checkpoint: Optional[Checkpoint],
        progress: Optional[Callable[[float, float], None]]) -> None:
    due = 0.0

    def report() -> None:
        if progress and experiments:
            progress(*map(sum, zip(*(experiment.progress() for experiment in experiments))))

    def on_progress() -> None:
        nonlocal due
        if checkpoint:
            checkpoint.save_if_due()
        if time.monotonic() >= due:
            report()
            due = time.monotonic() + REPORT_SECONDS

    try:
        while points := [point for experiment in experiments for point in experiment.ready()]:
            work_through(points, pool, on_progress)
        report()
    finally:
        if checkpoint:
            checkpoint.save()


def check_rate(name: str, rate: Optional[float]) -> None:
    if rate is not None and not 0 < rate < 1:
        raise ValueError(f"the {name} error rate must be between 0 and 1, not {rate}")


def simulate(config: link_config, model: str = "rayleigh",
             snr_db: Union[float, Iterable[float]] = range(0, 21, 2), *,
             sweep: Optional[AnySweep] = None, measures: Sequence[str] = (),
             packet_bytes: int = 1500, min_errors: Optional[int] = None,
             max_bits: int = DEFAULT_MAX_BITS, floor: Optional[float] = None,
             target: Optional[float] = None, label: Optional[str] = None,
             workers: Optional[int] = None, scheduler: Optional[str] = None,
             checkpoint: Optional[PathLike] = None,
             progress: Optional[Callable[[float, float], None]] = None,
             iterations: int = _native.DEFAULT_ITERATIONS, mode: int = 0,
             **channel: Any) -> Result:
    """Measures error rates. Returns what `diffmimo ber --json` prints.

    sweep: a second thing to vary, as ("doppler", [0, 0.01]).
    measures: any of "tracking", "information", "search" and "bound", or "packets".
    min_errors, max_bits: a point stops at the first of these that it reaches.
    floor: a curve ends with its first point under this error rate.
    target: an error rate, for which to find the SNR.
    workers, scheduler: the number of threads (default: all cores), or a Dask scheduler's address.
    checkpoint: a folder that keeps finished work, for any later call to pick up.
    progress: called with the work done and the work expected.
    iterations, mode: with packets, the most passes over one, and one of config.modes().
    Other keywords are the channel's settings, such as doppler and seed.
    """
    check_rate("target", target)
    experiment = Experiment(config, model, snr_db, sweep, measures, packet_bytes, min_errors,
                            max_bits, floor, channel, iterations, mode)
    store = Checkpoint(Path(checkpoint), experiment.points) if checkpoint else None
    with contextlib.closing(open_pool(plain(workers), scheduler)) as pool:
        run([experiment], pool, store, progress)
    return experiment.result(label, plain(target))
