# SPDX-License-Identifier: GPL-3.0-or-later
"""The ber and plot commands."""
import argparse
import contextlib
import io
import json
import os
import sys
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

from .. import link_config
from ..lab import results
from ..lab.checkpoint import Checkpoint
from ..lab.experiment import DEFAULT_MAX_BITS, MAX_POINTS, MEASURES, Experiment, check_rate, run
from ..lab.plotting import PLOT_FORMATS, Y_LABELS, plot
from ..lab.results import Result
from ..lab.workers import open_pool
from . import console, options
from .ber_table import as_table
from .files import Output

SWEEP_ALIASES = {"m": "tx_antennas", "n": "rx_antennas", "t": "slots", "w": "frame_slots",
                 "cfo": "cfo_spacings", "snr": "snr_db"}


def numbers(text: str) -> list[float]:
    """FROM:TO:STEP with both ends included, or a list such as 6/10/14 or 6,10,14."""
    if ":" not in text:
        return [options.number(item) for item in text.replace(",", "/").split("/")]
    parts = [options.number(item) for item in text.split(":")]
    first, last, step = (*parts, 1.0)[:3]
    if len(parts) > 3 or step == 0 or not 0 <= (last - first) / step < MAX_POINTS:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not FROM:TO:STEP with 1 to {MAX_POINTS:,} points")
    return [float(f"{first + index * step:.12g}")
            for index in range(int((last - first) / step + 1e-9) + 1)]


def sweep(text: str) -> tuple[str, list[Any]]:
    name, _, listed = text.partition("=")
    if not listed:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUES, as in doppler=0/0.01")
    name = name.strip().lower().replace("-", "_")
    values: list[Any] = []
    for item in listed.split(";" if ";" in listed or name in ("code", "fec") else "/"):
        try:
            values += [item] if "/" in item else [
                int(value) if value.is_integer() else value for value in numbers(item)]
        except argparse.ArgumentTypeError:
            values.append(item)
    return SWEEP_ALIASES.get(name, name), values


def add_plot_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--y", metavar="KEY", type=str.lower, choices=Y_LABELS,
                        help=f"what to plot: {', '.join(Y_LABELS)}")
    parser.add_argument("--title", help="of the plot")


def add_worker_options(add: Callable[..., Any]) -> None:
    add("--workers", type=options.whole_number, metavar="J", help="threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster, to do the work instead")


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "ber", "Measure error rates by simulation.", ber)
    options.add_channel(parser, "rayleigh")(
        "--snr", type=numbers, default=numbers("0:20:2"), metavar="FROM:TO:STEP",
        help="in dB; also one value, or a list such as 6/10/14 (default: 0:20:2)")
    add = parser.add_argument_group("experiment").add_argument
    add("--sweep", type=sweep, metavar="NAME=VALUES",
        help="a second thing to vary: doppler=0:0.01:0.002, alpha=0.5/0.9/adaptive, M=2/4/8, "
             "users=2/4, window=1/2/3, code.L=4/8")
    add("--measure", action="append", default=[], type=str.lower, choices=MEASURES,
        help="measure this too; may be repeated")
    add("--target", type=options.number, metavar="RATE", help="find the SNR for this error rate")
    add("--min-errors", type=options.whole_number, metavar="E",
        help="stop a point at this many errors (default: 10000 bits, or 100 packets)")
    add("--max-bits", type=options.whole_number, default=DEFAULT_MAX_BITS, metavar="B",
        help="or at this many bits (default: 1e8)")
    add("--floor", type=options.number, metavar="RATE",
        help="end a curve with its first point under this error rate")
    add_worker_options(add)
    parser.add_argument("--out", action="append", default=[], metavar="FILE",
                        help="save as .json, .csv, .png, .svg or .pdf; may be repeated")
    parser.add_argument("--label", help="of the curve")
    add_plot_options(parser)

    summary = "Draw saved results of ber on one plot."
    parser = commands.add_parser("plot", help=summary, description=summary)
    parser.set_defaults(run=draw)
    parser.add_argument("results", nargs="+", metavar="RESULT.json")
    parser.add_argument("--out", action="append", required=True, metavar="FILE",
                        help=".png, .svg or .pdf; may be repeated")
    add_plot_options(parser)


def open_outputs(stack: contextlib.ExitStack, paths: Sequence[str], kinds: Sequence[str],
                 *inputs: os.stat_result) -> list[tuple[str, Output]]:
    """Before any work, so that a wrong name does not cost a run."""
    outputs = []
    for path in paths:
        kind = Path(path).suffix[1:].lower()
        if kind not in kinds:
            raise ValueError(f"--out '{path}' must end in .{', .'.join(kinds)}")
        outputs.append((kind, stack.enter_context(Output(path, *inputs))))
    return outputs


def render(kind: str, found: Sequence[Result], y: Optional[str], title: Optional[str]) -> bytes:
    if kind == "json":
        return json.dumps(found[0], indent=1).encode() + b"\n"
    if kind == "csv":
        return results.as_csv(found[0]).encode(errors="backslashreplace")
    picture = io.BytesIO()
    plot(found, y=y, title=title).savefig(picture, format=kind)
    return picture.getvalue()


def save(outputs: Sequence[tuple[str, Output]], found: Sequence[Result],
         args: argparse.Namespace) -> None:
    for kind, output in sorted(outputs, key=lambda pair: pair[0] in PLOT_FORMATS):
        with open(output.descriptor, "wb", closefd=False) as file:
            file.write(render(kind, found, args.y, args.title))
        output.keep()


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "diffmimo")


def experiment_from(args: argparse.Namespace, config: link_config) -> Experiment:
    check_rate("target", args.target)
    needed = {"per": "packets", "tracking_error": "tracking", "snr_offset_db": "tracking",
              "mean_alpha": "tracking", "information": "information", "flops": "search",
              "pep_bound_many_rx": "bound", "pep_bound_many_tx": "bound"}.get(args.y)
    if needed and needed not in args.measure:
        raise ValueError(f"--y {args.y} needs --measure {needed}")
    channel = options.channel_from(args)
    if args.y == "second_ber" and ("users=" not in config.code or "packets" in args.measure):
        raise ValueError("--y second_ber needs an uplink's code, and no --measure packets")
    return Experiment(config, channel.pop("model"), channel.pop("snr_db"), args.sweep, args.measure,
                      args.packet_bytes, args.min_errors, args.max_bits, args.floor, channel)


def ber(args: argparse.Namespace) -> int:
    experiment = experiment_from(args, options.config_from(args))
    with contextlib.ExitStack() as stack:
        open_outputs(stack, args.out, ("json", "csv", *PLOT_FORMATS))
    checkpoint = Checkpoint(cache_folder(), experiment.points)
    done, expected = experiment.progress()
    if done:
        print("diffmimo ber: resuming an earlier run", file=sys.stderr)
    bar = console.Progress(expected, initial=done, smoothing=0.05,
                           bar_format="{l_bar}{bar}| {elapsed}, about {remaining} left")
    try:
        with contextlib.closing(open_pool(args.workers, args.scheduler)) as pool:
            run([experiment], pool, checkpoint, bar.show)
    except KeyboardInterrupt:
        print("\ndiffmimo ber: interrupted; the same command will resume", file=sys.stderr)
    finally:
        bar.close()

    result = experiment.result(args.label, args.target)
    console.write(console.as_json(result) if args.json else as_table(result))
    with contextlib.ExitStack() as stack:
        if result["points"]:
            save(open_outputs(stack, args.out, ("json", "csv", *PLOT_FORMATS)), [result], args)
    if result["finished"]:
        checkpoint.discard()
    return 0 if result["finished"] else 1


def draw(args: argparse.Namespace) -> int:
    found = [results.load(path) for path in args.results]
    with contextlib.ExitStack() as stack:
        save(open_outputs(stack, args.out, PLOT_FORMATS, *map(os.stat, args.results)), found, args)
    return 0
