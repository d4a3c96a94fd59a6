# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the commands that a figure's description names, and gathers their points into curves."""
import argparse
import functools
import math
import shlex
from typing import Any, Callable, NoReturn, Optional

from .. import _native, link_config
from ..lab import claims
from ..lab.checkpoint import Checkpoint
from ..lab.description import Curve, Figure, Panel
from ..lab.experiment import Experiment, default_min_errors, run
from ..lab.plotting import Y_LABELS
from ..lab.results import INTERVALS, RATES, Result, Row, curves, main_unit
from ..lab.sweep import family_of, swept
from ..lab.workers import Pool
from . import ber, design, info, options

FORMAT_VERSION = 1

# The description or reproduce itself decides these.
NOT_IN_A_FIGURE = ("json", "out", "plot", "table", "label", "y", "title", "workers", "scheduler")
REQUIRED = ("required_snr_db", "required_ebn0_db")
SHOWN_VALUES = 5000


class Parser(options.Parser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(add_help=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


@functools.cache
def parser() -> Parser:
    made = Parser()
    commands = made.add_subparsers()
    for module in (ber, info, design):
        module.add_commands(commands)
    return made


def link_facts(config: link_config) -> Row:
    frame = config.frame_slots or 20 * config.tx_antennas
    return {**config.settings(), "frame_ratio": frame / config.tx_antennas,
            "data_words": (frame - config.tx_antennas) // config.slots,
            **({} if config.is_uplink
               else {"bits_per_carrier": config.bits_per_word / config.slots})}


def with_rate(row: Row, config: Row) -> Row:
    """Adds the other ways to state the SNR. Paper A draws a differential code's information as that
    with a known channel, at twice the noise."""
    known = config["detector"].startswith("coherent")
    row = {**config, **row}
    if "snr_db" in row:
        row["differential_snr_db"] = row["snr_db"] + (0 if known else 10 * math.log10(2))
    pairs = zip(("snr_db", REQUIRED[0], *INTERVALS[REQUIRED[0]]),
                ("ebn0_db", REQUIRED[1], *INTERVALS[REQUIRED[1]]))
    return {**row, **{per_bit: row[key] - 10 * math.log10(row["bits_per_carrier"])
                      for key, per_bit in pairs if key in row and "bits_per_carrier" in row}}


class Run:
    """One command. Making it checks it, and takes no long work."""

    def __init__(self, panel: Panel, words: list[str], effort: float) -> None:
        self.panel = panel
        self.args = args = parser().parse_args([panel.command, *words])
        if given := [name for name in NOT_IN_A_FIGURE if getattr(args, name, None)]:
            raise ValueError(f"--{given[0]} has no place in a description")
        self.config = (design.starting_point(args) if panel.command == "design"
                       else options.config_from(args))
        self._swept_facts: dict[Any, Row] = {}
        self.experiment: Optional[Experiment] = None
        self.values: Optional[Row] = None
        if panel.command == "ber":
            words = [*words, *self._prepare_ber(args, effort)]
        elif panel.command == "design":
            args.seconds *= effort
            design.check_limits(args)
            words = [*words, "--seconds", f"{args.seconds:g}"]
        self.command = shlex.join(["diffmimo", panel.command, *words])
        if self.experiment:
            self._check_ber_keys()

    def _prepare_ber(self, args: argparse.Namespace, effort: float) -> list[str]:
        """Returns the options that the effort comes to."""
        if self.panel.y in REQUIRED and args.target is None:
            raise ValueError(f"y {self.panel.y} needs --target")
        if self.panel.y not in (*Y_LABELS, *REQUIRED):
            raise ValueError(f"ber has no y '{self.panel.y}'; choose from "
                             + ", ".join([*Y_LABELS, *REQUIRED]))
        args.y = self.panel.y
        if args.min_errors is None:
            args.min_errors = default_min_errors(args.measure)
        args.min_errors, args.max_bits = (math.ceil(count * effort)
                                          for count in (args.min_errors, args.max_bits))
        limits = ["--min-errors", str(args.min_errors), "--max-bits", str(args.max_bits)]
        # A curve that only has to find its target has nothing to gain further down.
        if args.floor and self.panel.y not in REQUIRED and args.floor < 1:
            args.floor = min(args.floor / effort, 0.5)
            limits += ["--floor", repr(args.floor)]
        self.experiment = ber.experiment_from(args, self.config)
        return limits

    def _facts(self, row: Row) -> Row:
        """The settings at a point."""
        name = self.args.sweep[0] if self.args.sweep else ""
        if (value := row.get(name)) not in self._swept_facts:
            given, channel = self.config.settings(resolved=False), options.channel_from(self.args)
            scheme, channel = swept(given, channel, name, value) if name else (given, channel)
            del channel["snr_db"]
            config = self.config if scheme == given else link_config(**scheme)
            self._swept_facts[value] = {**channel, **link_facts(config)}
        return self._swept_facts[value]

    def _check_ber_keys(self) -> None:
        row = {self.args.sweep[0]: self.args.sweep[1][0]} if self.args.sweep else {}
        row[REQUIRED[0] if self.panel.y in REQUIRED else "snr_db"] = 0
        row = with_rate(row, self._facts(row))
        self._check_key("x", row)
        if self.panel.y in REQUIRED:
            self._check_key("y", row)

    def _check_key(self, axis: str, row: Row) -> None:
        if (key := getattr(self.panel, axis)) and key not in row:
            raise ValueError(f"{self.panel.command} has no {axis} '{key}' here; choose from "
                             + ", ".join(row))

    def compute(self) -> None:
        """The work of info and design. That of ber is done for all runs together."""
        if self.experiment:
            return
        config, values = self.config, {}
        if self.panel.command == "design":
            config = design.search(self.config, self.args, False)
            values = design.outcome(self.config, config, self.args.seed)
        values = {**link_facts(config), **values}
        # The rest of what info knows takes a second or more, so it is found only if it is drawn.
        wanted = {self.panel.x, self.panel.y} - {""}
        values.update((key, getattr(config, key)) for key in wanted & {"med", "diversity_product"})
        if wanted - {*values, "constellation"}:
            values.update(_native.code_figures(config, self.args.packet_bytes))
        if wanted - {*values}:
            sent = _native.sent_values(config, info.MOST_VALUES)
            values.update(info.measure(config, self.args.packet_bytes, sent),
                          constellation=[(z.real, z.imag) for z in sent[:SHOWN_VALUES]])
        for axis in "xy":
            self._check_key(axis, values)
        if self.panel.y != "constellation":
            values.pop("constellation", None)
            if isinstance(values[self.panel.y], str):
                raise ValueError(f"y {self.panel.y} is not a number")
        self.values = values

    @property
    def finished(self) -> bool:
        return not self.experiment.ready() if self.experiment else self.values is not None

    def rows(self) -> list[Row]:
        if not self.experiment:
            return [self.values] if self.values else []
        result = self.experiment.result(None, self.args.target)
        rows = result["points"]
        if self.panel.y in REQUIRED:
            name, rate = result["sweep"], RATES[main_unit(result)][0]
            needs = ((value, claims.read_off(curve, "snr_db", rate, "reaches", [self.args.target]))
                     for value, curve in curves(result))
            rows = [{**({name: value} if name else {}),
                     **dict(zip((REQUIRED[0], *INTERVALS[REQUIRED[0]]), need))}
                    for value, need in needs if need]
        return [with_rate(row, self._facts(row)) for row in rows]


def lowest_at_each_x(rows: list[Row], x: str, y: str) -> list[Row]:
    """So a curve can be the best of several settings, such as the best static alpha."""
    best: dict[Any, Row] = {}
    for row in rows:
        if row.get(y) is not None and row.get(x) is not None:
            best[row[x]] = min(best.get(row[x], row), row, key=lambda each: float(each[y]))
    named = any(isinstance(place, str) for place in best)
    return [{**row, x: str(row[x])} for row in best.values()] if named else [
        best[place] for place in sorted(best)]


class Study:
    """All the runs of one figure."""

    def __init__(self, figure: Figure, effort: float) -> None:
        self.figure, self.effort = figure, effort
        self._runs = [[self._prepare(panel, curve) for curve in panel.curves]
                      for panel in figure.panels]
        self._all = [each for panel in self._runs for curve in panel for each in curve]
        self._experiments = [each.experiment for each in self._all if each.experiment]
        self.points = [point for each in self._experiments for point in each.points]

    def _prepare(self, panel: Panel, curve: Curve) -> list[Run]:
        try:
            if panel.y == "constellation" and (len(panel.curves), len(curve.runs)) != (1, 1):
                raise ValueError("a constellation takes one run in each panel")
            return [Run(panel, words, self.effort) for words in curve.runs]
        except ValueError as refusal:
            raise ValueError(f"{self.figure.name}, curve '{curve.label}': {refusal}") from None

    def run(self, pool: Pool, checkpoint: Optional[Checkpoint],
            progress: Callable[[int, int], None]) -> None:
        def show(*_: float) -> None:
            progress(sum(each.finished for each in self._all), len(self._all))

        for each in self._all:
            each.compute()
            show()
        run(self._experiments, pool, checkpoint, show)

    def result(self) -> Result:
        panels, judged = [], []
        for panel, runs_of_curves in zip(self.figure.panels, self._runs):
            found: list[Result] = []
            for curve, runs in zip(panel.curves, runs_of_curves):
                rows = [row for each in runs for row in each.rows()]
                found.append({
                    "label": curve.label, "commands": [each.command for each in runs],
                    "narrowband": all(each.experiment and each.experiment.points[0].narrowband
                                      for each in runs),
                    "channels": list(dict.fromkeys(family_of(each.args.channel)
                                                   for each in runs if each.experiment)),
                    "points": rows if panel.y == "constellation"
                    else lowest_at_each_x(rows, panel.x, panel.y)})
            panels.append({"title": panel.title, "x": panel.x, "y": panel.y, "curves": found})
            points = {curve["label"]: curve["points"] for curve in found}
            judged += [{"panel": panel.title, **claims.judge(claim, points, panel.x, panel.y)}
                       for claim in panel.claims]
        return {"version": FORMAT_VERSION, "name": self.figure.name, "title": self.figure.title,
                "note": self.figure.note, "effort": self.effort,
                "finished": all(each.finished for each in self._all), "claims": judged,
                "panels": panels}
