# SPDX-License-Identifier: GPL-3.0-or-later
"""The reproduce command: computes and draws described figures, and checks their claims."""
import argparse
import contextlib
import json
import sys
import textwrap
import time
from pathlib import Path
from typing import Sequence

from ..lab import description
from ..lab.checkpoint import Checkpoint
from ..lab.files import read_bytes
from ..lab.panels import plot_figure
from ..lab.plotting import PLOT_FORMATS
from ..lab.results import Result, Row
from ..lab.workers import Pool, open_pool
from . import console, documents, ignored, numbers, options
from .study import Study

FULL_EFFORT = 100.0
PROGRESS_FOLDER = ".progress"


def add_commands(commands: options.Commands) -> None:
    summary = "Redraw the papers' figures, or your own, and check their claims."
    parser = commands.add_parser("reproduce", help=summary, description=summary)
    parser.set_defaults(run=reproduce)
    add = parser.add_argument
    add("figures", nargs="*", metavar="FIGURE",
        help="a name such as A8, a paper's letter, all, or your own FILE.yml; none lists them")
    add("--show", action="store_true", help="print the descriptions, to start your own from")
    effort = parser.add_mutually_exclusive_group().add_argument
    effort("--effort", type=numbers.number, default=1.0, metavar="TIMES",
           help="count this many times the errors and bits of the quick setting (default: 1)")
    effort("--full", dest="effort", action="store_const", const=FULL_EFFORT,
           help=f"the same as --effort {FULL_EFFORT:g}")
    add("--out", default="figures", metavar="FOLDER",
        help="for each figure's picture and .json (default: figures)")
    add("--format", default="png", type=str.lower, choices=PLOT_FORMATS, help="(default: png)")
    options.add_workers(add)
    add("--json", action="store_true", help="print the result as one JSON object")


def list_figures(as_json: bool) -> None:
    figures = [description.load(path) for path in description.built_in()]
    console.write(
        console.as_json({"figures": [{"name": each.name, "title": each.title} for each in figures]})
        if as_json else console.as_rows((each.name, each.title) for each in figures))


def describe_claim(claim: Row) -> str:
    ours = ("" if claim["value"] is None else "{value:.4g}" if claim["low"] == claim["high"]
            else "{value:.3g} ({low:.3g} .. {high:.3g})").format(**claim)
    parts = (ours, claim["paper"] and f"paper {claim['paper']}", claim["verdict"])
    return "; ".join(filter(None, parts))


def describe(result: Result, picture: str, seconds: float) -> str:
    lines = [f"{result['name']}: {result['title']}",
             *textwrap.wrap(result["note"], 100, initial_indent="  ", subsequent_indent="  ")]
    repeated = len({claim["what"] for claim in result["claims"]}) < len(result["claims"])
    for claim in result["claims"]:
        where = f"{claim['panel']}: " if repeated else ""
        lines.append(f"  * {where}{claim['what']}: {describe_claim(claim)}")
    state = "" if result["finished"] else ", unfinished"
    return "\n".join([*lines, f"  {picture}, {seconds:.0f} s{state}"])


def targets(name: str, args: argparse.Namespace) -> list[str]:
    return [str(Path(args.out, f"{name}.{kind}")) for kind in ("json", args.format)]


def check_outputs(names: Sequence[str], args: argparse.Namespace) -> None:
    """Before any work, so that a wrong folder does not cost a run."""
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two figures are named {twice[0]}; rename one of the files")
    try:
        Path(args.out).mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise ValueError(f"cannot make the folder '{args.out}': {failure.strerror}") from None
    for name in names:
        documents.check(targets(name, args), ("json", args.format))


def make(study: Study, pool: Pool, args: argparse.Namespace) -> Result:
    began, name = time.monotonic(), study.figure.name
    checkpoint = Checkpoint(Path(args.out, PROGRESS_FOLDER), study.points)
    if any(point.batches for point in study.points):
        print(f"diffmimo reproduce: {name} goes on from an earlier run", file=sys.stderr)
    bar = console.Progress(1, desc=name, miniters=0,
                           bar_format="{l_bar}{bar}| {n} of {total} runs, {elapsed}")
    try:
        study.run(pool, checkpoint, bar.show)
    except KeyboardInterrupt:
        print("\ndiffmimo reproduce: interrupted; the same command will resume", file=sys.stderr)
    finally:
        bar.close()

    result = study.result()
    # What an interrupted run has so far does not replace a figure that was finished.
    data, picture = targets(name if result["finished"] else f"{name}.unfinished", args)
    documents.save([data, picture], lambda kind: (
        json.dumps(result).encode() + b"\n" if kind == "json"
        else documents.picture(plot_figure(study.figure, result), kind)))
    if result["finished"]:
        for path in targets(f"{name}.unfinished", args):
            Path(path).unlink(missing_ok=True)
    if not args.json:
        console.write(describe(result, picture, time.monotonic() - began))
    return {**{key: value for key, value in result.items() if key not in ("version", "panels")},
            "data": data, "picture": picture}


def reproduce(args: argparse.Namespace) -> int:
    if not 1e-6 <= args.effort <= 1e6:
        raise ValueError(f"--effort must be between 1e-6 and 1e6, not {args.effort:g}")
    if not args.figures:
        if args.show:
            raise ValueError("--show needs the name of a figure, as in --show A8")
        ignored.warn_of_all(args, "no figure is named, so they are only listed", but=["json"])
        list_figures(args.json)
        return 0
    paths = description.find(args.figures)
    if args.show:
        ignored.warn_of_all(args, "--show only prints descriptions", but=["show"])
        texts = (read_bytes(path, description.MAX_MEBIBYTES) for path in paths)
        console.write(b"---\n".join(texts).decode(errors="replace").rstrip())
        return 0
    studies = [Study(description.load(path), args.effort) for path in paths]
    commands = {panel.command for study in studies for panel in study.figure.panels}
    if "ber" not in commands:
        ignored.warn(args, "these figures count no errors", "workers", "scheduler",
                     *([] if "design" in commands else ["effort"]))
        args.workers = args.scheduler = None
    made: list[Result] = []
    with contextlib.closing(open_pool(args.workers, args.scheduler)) as pool:
        check_outputs([study.figure.name for study in studies], args)
        for study in studies:
            made.append(make(study, pool, args))
            if not made[-1]["finished"]:
                break
    if args.json:
        console.write(console.as_json({"figures": made}))
    return 0 if made[-1]["finished"] else 1
