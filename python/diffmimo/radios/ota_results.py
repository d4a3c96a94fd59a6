# SPDX-License-Identifier: GPL-3.0-or-later
"""Adds up an over-the-air test, and shows it as a table and as a plot."""
import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Callable, Mapping, Optional, Sequence

import numpy as np

from .. import link_config
from ..cli import console
from ..cli.console import cell, counted, shown
from ..cli.report import Report
from ..cli.users import total_of
from ..lab.plotting import COLOURS, MARKERS, literal, name_channel
from ..lab.units import prefixed

SEQUENCE_NUMBERS = 1 << 16
LOWEST_SNR_DB = -20

Point = dict[str, Any]


@dataclass
class Plan:
    """So many packets at each gain in turn. A packet's place in the plan is its sequence number."""
    packets: int
    gains_db: Optional[list[float]]

    def __post_init__(self) -> None:
        if not isinstance(self.packets, int) or not 1 <= self.packets <= 10**9:
            raise ValueError(f"--packets must be between 1 and 1e9, not {self.packets}")
        if self.gains_db is not None and not (isinstance(self.gains_db, list) and all(
                isinstance(gain, (int, float)) and abs(gain) < 1000 for gain in self.gains_db)):
            raise ValueError(f"the gains of a sweep must be numbers in dB, not {self.gains_db}")

    @property
    def steps(self) -> list[Optional[float]]:
        """The gain of each; None leaves it as it is."""
        return [*self.gains_db] if self.gains_db else [None]

    @property
    def total(self) -> int:
        return self.packets * len(self.steps)


@dataclass
class Step:
    outcomes: Counter[str] = field(default_factory=Counter)
    sums: dict[str, Any] = field(default_factory=dict)

    def add(self, burst: Mapping[str, Any]) -> None:
        self.outcomes[burst["outcome"]] += 1
        if burst["outcome"] != "cut":
            burst = {**burst, "snr": 10**(burst["snr_db"] / 10)}
            for key in ("bits", "bit_errors", "snr", "antenna_snr", "cfo_spacings", "mean_alpha"):
                self.sums[key] = self.sums.get(key, 0) + burst[key]

    def point(self, gain_db: Optional[float], sent: int, spacing_hz: Optional[float],
              is_uplink: bool) -> Point:
        """Raw errors and means are over the bursts that were detected and came whole.

        An uplink's receiver has one SNR for each user, over all antennas, and no alpha.
        """
        good, whole = self.outcomes["ok"], self.outcomes["ok"] + self.outcomes["failed"]
        point: Point = {
            "tx_gain_db": gain_db, "packets_sent": sent, "packets_ok": good,
            "frames_detected": sum(self.outcomes.values()), "per": 1 - good / sent,
            "bits": self.sums.get("bits", 0), "bit_errors": self.sums.get("bit_errors", 0),
            **dict.fromkeys(("raw_ber", "snr_db", "antenna_snr_db", "cfo_spacings", "cfo_hz",
                             "mean_alpha"))}
        if whole:
            cfo = self.sums["cfo_spacings"] / whole
            point.update(raw_ber=point["bit_errors"] / point["bits"], cfo_spacings=cfo,
                         cfo_hz=spacing_hz and cfo * spacing_hz)
            if is_uplink:
                point.update(snr_db=in_db(self.sums["snr"] / whole))
            else:
                ratios = self.sums["antenna_snr"] / whole
                point.update(snr_db=in_db(np.mean(ratios)), antenna_snr_db=list(map(in_db, ratios)),
                             mean_alpha=self.sums["mean_alpha"] / whole)
        return point


def in_db(ratio: float) -> Optional[float]:
    """None for an antenna that hears next to nothing."""
    return 10 * math.log10(ratio) if 10**(LOWEST_SNR_DB / 10) < ratio < math.inf else None


class Tally:
    """Every user of an uplink follows the whole plan."""

    def __init__(self, plan: Plan, users: int) -> None:
        self._plan = plan
        self._steps = [[Step() for _ in range(users)] for _ in plan.steps]
        self._others = 0
        self._next = [0] * users
        self._heard = [0] * users

    @property
    def heard(self) -> int:
        """How far through the plan all users have been heard."""
        return min(self._heard)

    def add(self, burst: Mapping[str, Any]) -> None:
        """Only a good packet proves how far the test has come; a failed one may be a stranger's."""
        user = burst.get("user", 0)
        index = self._next[user] + (burst["sequence"] - self._next[user]) % SEQUENCE_NUMBERS
        if burst["outcome"] == "other" or index >= self._plan.total:
            self._others += 1
            return
        self._steps[index // self._plan.packets][user].add(burst)
        if burst["outcome"] == "ok":
            self._next[user] = index + 1
        if burst["outcome"] != "cut":
            self._heard[user] = index + 1

    def add_to(self, report: Report, of_users: Sequence[Mapping[str, Any]], config: link_config,
               rate: Optional[float], finished: bool) -> None:
        """A test that was cut short counts the packets up to the last that was heard."""
        plan, stats = self._plan, total_of(of_users)
        reached = plan.total if finished else max(self._heard + self._next)
        firsts = range(0, reached, plan.packets)
        points = [{**({"user": user} if config.is_uplink else {}),
                   **step.point(gain, min(plan.packets, reached - first),
                                rate and rate / config.fft, config.is_uplink)}
                  for steps, gain, first in zip(self._steps, plan.steps, firsts)
                  for user, step in enumerate(steps)]
        sent, good = reached * config.users, sum(point["packets_ok"] for point in points)
        rounds = stats["frames_detected"]
        detected = counted(rounds, "round") if config.is_uplink else f"{rounds:,}"
        report.add({**stats, "packets_sent": sent, "packets_ok": good, "finished": finished,
                    "other_packets": self._others, "points": points},
                   {"packets": f"{sent:,} sent, {detected} detected, {good:,} good"},
                   as_table(points, config.is_uplink))
        report.add_faults(stats)
        report.explain_silence(stats)
        if "tx_radio" not in report.values:
            report.explain_failures(good, max((p["snr_db"] or 0 for p in points), default=None))
        if not finished:
            report.add_loss(f"the test ended after {reached:,} of {plan.total:,} packets")
        # A sweep is meant to find where packets are lost, but each user's must arrive somewhere.
        if good < sent and not (plan.gains_db and all(self._next)):
            report.add_loss(f"lost {counted(sent - good, 'packet')}")
        if self._others:
            report.add_loss(f"{counted(self._others, 'burst')} did not belong to this test; give "
                            "both ends the same --packets and --gain-sweep")


def as_table(points: list[Point], is_uplink: bool) -> str:
    in_hz = any(point["cfo_hz"] is not None for point in points)
    columns: dict[str, Callable[[Point], str]] = {
        "gain dB": cell("tx_gain_db", "g"), "user": cell("user", "d"),
        "sent": cell("packets_sent", ","), "good": cell("packets_ok", ","),
        "PER": cell("per", ".3f"), "raw BER": cell("raw_ber", ".2e"),
        "SNR dB": cell("snr_db", ".1f"),
        "SNR dB by antenna":
            lambda point: " ".join(shown(snr, ".1f") for snr in point["antenna_snr_db"] or [None]),
        "offset Hz" if in_hz else "offset":
            cell("cfo_hz", "+.0f") if in_hz else cell("cfo_spacings", "+.3f"),
        "alpha": cell("mean_alpha", ".2f")}
    for heading in ("SNR dB by antenna", "alpha") if is_uplink else ("user", "SNR dB"):
        del columns[heading]
    if all(point["tx_gain_db"] is None for point in points):
        del columns["gain dB"]
    return console.as_table(columns.items(), points)


def plot(result: Mapping[str, Any], title: Optional[str]) -> Any:
    """Error rates, SNR, offset and alpha against the transmit gain; in an uplink, for each user."""
    from matplotlib.figure import Figure

    fixed_gain = result.get("tx_radio", {}).get("gains_db", [0])[0]
    users: dict[Optional[int], list[Point]] = {}
    for point in sorted(result["points"], key=lambda point: point["tx_gain_db"] or 0):
        users.setdefault(point.get("user"), []).append(point)
    users = users or {None: []}
    gains = [fixed_gain if p["tx_gain_db"] is None else p["tx_gain_db"]
             for p in next(iter(users.values()))]
    in_hz = any(point["cfo_hz"] is not None for point in result["points"])
    figure = Figure(figsize=(8, 5.6), dpi=150, layout="constrained")
    errors, snr, offset, last = all_axes = figure.subplots(2, 2, sharex=True).ravel()

    def draw(axes: Any, values: list[Any], index: int = 0, label: Optional[str] = None) -> None:
        axes.plot(gains, np.array(values, float), color=COLOURS[index % len(COLOURS)],
                  marker=MARKERS[index % len(MARKERS)], markersize=4.5, linewidth=1.3,
                  label=label if index < len(COLOURS) else None)

    def draw_rate(axes: Any, points: list[Point], key: str, index: int, label: str) -> None:
        draw(axes, [point[key] or None for point in points], index, label)
        # With no error in n trials, 3 / n bounds the rate with 95 % confidence.
        trials = "packets_sent" if key == "per" else "bits"
        axes.plot(gains, [min(1, 3 / p[trials]) if p[key] == 0 else math.nan for p in points],
                  "v", color=COLOURS[index % len(COLOURS)], markerfacecolor="none")

    for user, points in users.items():
        draw(offset, [p["cfo_hz" if in_hz else "cfo_spacings"] for p in points], user or 0)
        if user is None:
            draw_rate(errors, points, "per", 0, "packets")
            draw_rate(errors, points, "raw_ber", 1, "bits before FEC")
            for antenna in range(result["scheme"]["rx_antennas"]):
                draw(snr, [p["antenna_snr_db"] and p["antenna_snr_db"][antenna] for p in points],
                     antenna, f"antenna {antenna}")
            draw(last, [point["mean_alpha"] for point in points])
            errors.set(ylabel="Error rate")
            last.set(ylabel="Alpha", ylim=(0, 1.05))
        else:
            draw_rate(errors, points, "per", user, f"user {user}")
            draw_rate(last, points, "raw_ber", user, f"user {user}")
            draw(snr, [point["snr_db"] for point in points], user, f"user {user}")
            errors.set(ylabel="Packet error rate")
            last.set(ylabel="Bit error rate before FEC")
    errors.plot([], [], "v", color="grey", markerfacecolor="none", label="no errors: upper bound")
    for axes in [errors] if None in users else [errors, last]:
        if not any(np.nansum(np.array(line.get_ydata(), float)) for line in axes.lines):
            axes.set_ylim(1e-3, 1)  # a log axis cannot scale itself to no data
        axes.set_yscale("log")
    snr.set(ylabel="SNR (dB)")
    offset.axhline(0, color="0.6", linewidth=0.6)
    offset.set(ylabel=f"Frequency offset ({'Hz' if in_hz else 'spacings'})",
               xlabel="Transmit gain (dB)")
    last.set(xlabel="Transmit gain (dB)")
    for axes in all_axes:
        axes.grid(color="0.85", linewidth=0.6)
    for axes in (errors, snr):
        axes.legend(fontsize=8)
    scheme = result["scheme"]
    sent = (f"mode {result['mode']}" if "mode" in result
            else f"{scheme['code'][:48]}, FEC {scheme['fec']}")
    figure.suptitle(literal(title or f"{scheme['tx_antennas']}x{scheme['rx_antennas']}, {sent}"))
    heard = result.get("rx_radio")
    name_channel(figure, f"as heard by {heard['device']} at {prefixed(heard['freq'], 'Hz')} and "
                         f"{prefixed(heard['rate'], 'S/s')}" if heard else "a recording")
    return figure
