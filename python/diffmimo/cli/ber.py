# SPDX-License-Identifier: GPL-3.0-or-later
"""The ber command: error rates by simulation."""
import argparse
import contextlib
import os
import re
import sys
from pathlib import Path
from typing import Any, Optional

from .. import link_config
from ..lab.checkpoint import Checkpoint
from ..lab.experiment import DEFAULT_MAX_BITS, MEASURES, Experiment, check_rate, run
from ..lab.plotting import PLOT_FORMATS
from ..lab.sweep import Sweep, read_sweep, usual_name
from ..lab.units import IN_HERTZ, takes_rate
from ..lab.workers import open_pool
from . import console, documents, files, ignored, numbers, options
from .ber_table import as_table
from .plot import add_plot_options, save


def sweep(text: str) -> Sweep:
    name, _, listed = text.partition("=")
    if not listed:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUES, as in doppler=0/0.01")
    values: list[Any] = []
    for item in listed.split(";" if ";" in listed or usual_name(name) in ("code", "fec") else "/"):
        is_numeric = "/" not in item and re.fullmatch(r"[-+.\d][-+.,:\deEkKmMgG]*", item.strip())
        values.extend(numbers.series(item) if is_numeric else (item,))
    try:
        return read_sweep((name, values))
    except ValueError as refusal:
        raise argparse.ArgumentTypeError(refusal) from None


class OneSweep(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, args: argparse.Namespace, value: Any,
                 option: Optional[str] = None) -> None:
        if args.sweep and args.sweep[0] != value[0]:
            parser.error("--sweep varies one thing; for more, describe a figure for reproduce")
        args.sweep, args.sweep_is_repeated = value, bool(args.sweep)


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "ber", "Measure error rates by simulation.", ber)
    options.add_mode(parser)
    options.add_iterations(parser)
    options.add_channel(parser, "rayleigh")(
        "--snr", type=numbers.series, default=numbers.series("0:20:2"), metavar="FROM:TO:STEP",
        help="in dB; also one value, or a list such as 6/10/14 (default: 0:20:2)")
    add = parser.add_argument_group("experiment").add_argument
    add("--sweep", type=sweep, action=OneSweep, metavar="NAME=VALUES",
        help="a second thing to vary: doppler=0:0.01:0.002, alpha=0.5/0.9/adaptive, M=2/4/8, "
             "users=2/4, window=1/2/3, code.L=4/8, mode=1:11:1, iterations=1/2/4")
    add("--measure", action="append", default=[], type=str.lower, choices=MEASURES,
        help="measure this too; may be repeated")
    add("--target", type=numbers.number, metavar="RATE", help="find the SNR for this error rate")
    add("--min-errors", type=numbers.whole_number, metavar="E",
        help="stop a point at this many errors (default: 10000 bits, or 100 packets)")
    add("--max-bits", type=numbers.whole_number, default=DEFAULT_MAX_BITS, metavar="B",
        help="or at this many bits (default: 1e8)")
    add("--floor", type=numbers.number, metavar="RATE",
        help="end a curve with its first point under this error rate")
    options.add_workers(add)
    parser.add_argument("--out", action="append", default=[], metavar="FILE",
                        help="save as .json, .csv, .png, .svg or .pdf; may be repeated")
    parser.add_argument("--label", help="of the curve")
    add_plot_options(parser)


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
    if args.rate and args.sweep:
        args.sweep = IN_HERTZ.get(args.sweep[0], args.sweep[0]), args.sweep[1]
    files.spare(*map(str, args.sweep[1] if args.sweep else ()))
    if args.y == "second_ber" and (not config.is_uplink or "packets" in args.measure):
        raise ValueError("--y second_ber needs an uplink's code, and no --measure packets")
    return Experiment(config, channel.pop("model"), channel.pop("snr_db"), args.sweep, args.measure,
                      args.packet_bytes, args.min_errors, args.max_bits, args.floor, channel,
                      args.iterations, args.mode, args.rate)


def warn_of_ignored(args: argparse.Namespace, experiment: Experiment) -> None:
    swept = args.sweep[0] if args.sweep else None
    in_hertz = swept in IN_HERTZ.values() or any(getattr(args, name) for name in IN_HERTZ)
    swept = next((name for name, other in IN_HERTZ.items() if other == swept), swept)
    if not (in_hertz or "packets" in args.measure
            or any(takes_rate(point["model"]) for point in experiment.settings)):
        ignored.warn(args, "nothing here is in Hz or in seconds, and bare words have no Mbit/s",
                     "rate")
    elif in_hertz and args.rate:
        for name in ("fft", "cp"):  # they set a slot's length, even without OFDM
            args.given.pop(name, None)
    if swept:
        replaced = {"model": ["channel"], "antennas": ["tx_antennas", "rx_antennas"]}
        ignored.warn(args, f"--sweep {swept} replaces it", *replaced.get(swept, [swept]))
        if args.sweep_is_repeated:
            ignored.say(f"the earlier --sweep {swept}", "the last one replaces it")
    ignored.check_points(args, experiment.settings, swept)
    if len(experiment.points) == 1:
        ignored.warn(args, "a curve of one point cannot end early", "floor")
    if not documents.any_picture(args.out):
        ignored.warn(args, "no --out names a picture", "y", "title")


def ber(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    options.warn_of_units(args, config)
    experiment = experiment_from(args, config)
    documents.check(args.out, ("json", "csv", *PLOT_FORMATS))
    warn_of_ignored(args, experiment)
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
    try:
        if result["points"]:
            save([result], args)
    finally:
        console.write(console.as_json(result) if args.json else as_table(result))
    if result["finished"]:
        checkpoint.discard()
    return 0 if result["finished"] else 1
