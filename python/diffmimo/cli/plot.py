# SPDX-License-Identifier: GPL-3.0-or-later
"""The plot command, and how it and ber save results."""
import argparse
import json
import os
from typing import Sequence

from ..lab import result_files
from ..lab.plotting import PLOT_FORMATS, Y_LABELS, plot
from ..lab.results import Result
from . import documents, options


def add_commands(commands: options.Commands) -> None:
    summary = "Draw saved results of ber on one plot."
    parser = commands.add_parser("plot", help=summary, description=summary)
    parser.set_defaults(run=draw)
    parser.add_argument("results", nargs="+", metavar="RESULT.json")
    parser.add_argument("--out", action="append", required=True, metavar="FILE",
                        help=".png, .svg or .pdf; may be repeated")
    add_plot_options(parser)


def add_plot_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--y", metavar="KEY", type=str.lower, choices=Y_LABELS,
                        help=f"what to plot: {', '.join(Y_LABELS)}")
    parser.add_argument("--title", help="of the plot")


def save(found: Sequence[Result], args: argparse.Namespace) -> None:
    def render(kind: str) -> bytes:
        if kind == "json":
            return json.dumps(found[0], indent=1).encode() + b"\n"
        if kind == "csv":
            return result_files.as_csv(found[0]).encode(errors="backslashreplace")
        return documents.picture(plot(found, y=args.y, title=args.title), kind)

    documents.save(args.out, render)


def draw(args: argparse.Namespace) -> int:
    found = [result_files.load(path) for path in args.results]
    documents.check(args.out, PLOT_FORMATS, *map(os.stat, args.results))
    save(found, args)
    return 0
