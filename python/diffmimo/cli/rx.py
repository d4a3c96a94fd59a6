# SPDX-License-Identifier: GPL-3.0-or-later
"""The rx command: a file from a radio or from a recording."""
import argparse
import contextlib

from ..radios import radio
from ..radios.ends import ListeningEnd
from ..radios.options import add_devices, add_radio
from ..radios.two_way import add_two_way, wants_arq
from ..recordings.names import check_apart
from . import arq, ignored, options
from .files import Output
from .report import Report
from .transfer import REBUILT, RECORDING, Rebuilder, check_one_user, check_output, open_recording


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "rx", "Rebuild a file from a radio or a recording.", rx)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--in", dest="source", nargs="+", metavar="RECORDING",
        help=f"{RECORDING}; - is standard input")
    add_devices(add)
    parser.add_argument("--out", **REBUILT)
    parser.add_argument("--annotate", action="store_true",
                        help="note each good packet in the SigMF recording that is read")
    options.add_iterations(parser)
    options.add_format(parser)
    add_radio(parser, "rx")
    add_two_way(parser, "rx")


def rx(args: argparse.Namespace) -> int:
    if args.source and args.record:
        raise ValueError("--record saves what a radio hears, so it needs --usrp or --soapy")
    if args.annotate and not args.source:
        raise ValueError("--annotate needs --in; what --record saves is always annotated")
    if wants_arq(args):
        config = options.config_from(args)
        check_one_user(config)
        return arq.rx(args, config)
    ignored.warn(args, ignored.IN_HEADER, *ignored.OF_SENDER)
    with contextlib.ExitStack() as stack:
        report, sink = (rx_from_recording if args.source else rx_from_radio)(args, stack)
    return report.show(args.json, sink.is_standard_output)


def rx_from_recording(args: argparse.Namespace,
                      stack: contextlib.ExitStack) -> tuple[Report, Output]:
    source = open_recording(args)
    config = source.config
    check_one_user(config)
    report = Report(config, from_recording=True)
    report.use_rate(source.tuning.rate)
    sink = stack.enter_context(Output(args.sink, *source.statuses))
    check_output(args, sink.is_standard_output)
    annotate = source.annotator(stack) if args.annotate else None
    rebuilder = Rebuilder(config, args.iterations, [sink], *source.blocks)
    if annotate:
        rebuilder.log_bursts()
    run = rebuilder.run(report, {f"read {source.name}": source.block}, source.size)
    if annotate and not run.interrupted:
        annotate(rebuilder.bursts())
    samples, spare_bytes = source.extent()
    report.add_recording(samples, config.rx_antennas, spare_bytes, source.tuning.describe())
    return report, sink


def rx_from_radio(args: argparse.Namespace, stack: contextlib.ExitStack) -> tuple[Report, Output]:
    config = options.config_from(args)
    check_one_user(config)
    report = Report(config)
    check_apart([args.sink], args.record)
    sink = stack.enter_context(Output(args.sink))
    check_output(args, sink.is_standard_output)
    ignored.check_link(args, config)
    if not args.record:
        ignored.warn(args, "it is for --record", "format")
    end = ListeningEnd(stack, config, args)
    device = radio.open_radio("rx", config.rx_antennas, args)
    radio.make_ready([device], args.rate)
    end.use(device)
    report.use_rate(device.rate)
    rebuilder = Rebuilder(config, args.iterations, [sink], *end.blocks)
    if end.recording:
        rebuilder.log_bursts()
    end.attach(rebuilder.graph)

    def done() -> bool:
        end.check(rebuilder.modem.stats()["frames_detected"])
        return rebuilder.writers[0].whole or end.stalled or end.has_gone_idle()

    try:
        rebuilder.run(report, {}, None, done=done, finish=end.finish)
    finally:
        end.keep_recording(report, {}, rebuilder.bursts())
    end.add_to(report)
    return report, sink
