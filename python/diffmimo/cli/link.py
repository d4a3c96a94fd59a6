# SPDX-License-Identifier: GPL-3.0-or-later
"""The link command: a file through a simulated link."""
import argparse

from .. import channel_model, transmitter
from . import ignored, numbers, options
from .files import Input, Output
from .report import Report
from .transfer import LENGTH_TAG, REBUILT, SENT, Rebuilder, check_output, make_sender, piece_bytes


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "link", "Send a file through a simulated link.", link)
    parser.add_argument("--in", **SENT)
    parser.add_argument("--out", **REBUILT)
    options.add_channel(parser, "awgn")(
        "--snr", type=numbers.number, default=30.0, metavar="DB",
        help="on a data carrier at each receive antenna (default: 30)")


def link(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    channel = channel_model(config, **options.channel_from(args))
    source = Input(args.source)
    report = Report(config)
    with Output(args.sink, source.status) as sink:
        check_output(args, sink.is_standard_output)
        ignored.check_link(args, config, options.channel_from(args))
        sender, modem = make_sender(args, source, identity=0), transmitter(config, LENGTH_TAG)
        report.add_channel(options.channel_from(args))
        report.expect(modem, sender)
        Rebuilder(config, sink, sender, modem, channel).run(
            report, {f"read {source.name}": sender}, source.size)
    report.add_rate(piece_bytes(args))
    return report.show(args.json, sink.is_standard_output)
