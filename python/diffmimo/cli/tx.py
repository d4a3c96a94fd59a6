# SPDX-License-Identifier: GPL-3.0-or-later
"""The tx command: a file to a radio or to a recording."""
import argparse
import contextlib
import time

from .. import _native, link_config, transmitter
from ..radios import radio
from ..radios.ends import sending_end
from ..radios.options import add_devices, add_radio
from ..radios.two_way import add_two_way, wants_arq
from ..recordings.writing import RecordingOut
from . import arq, flow, ignored, options
from .files import Input
from .report import Report
from .transfer import (LENGTH_TAG, RECORDING, SENT, check_one_user, check_output, make_sender,
                       piece_bytes)


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "tx", "Send a file to a radio or a recording.", tx)
    parser.add_argument("--in", **SENT)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--out", dest="sink", nargs="+", metavar="RECORDING",
        help=f"{RECORDING}; - is standard output")
    add_devices(add)
    options.add_mode(parser)
    options.add_format(parser)
    add_radio(parser, "tx")
    add_two_way(parser, "tx")


def tx(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    check_one_user(config)
    source = Input(args.source)
    if wants_arq(args):
        return arq.tx(args, config, source)
    report = Report(config, mode=args.mode)
    sender = make_sender(args, source, source.identity())
    modem = transmitter(config, LENGTH_TAG, mode=args.mode)
    send = tx_to_recording if args.sink else tx_to_radio
    packets, output_is_taken = send(args, config, report, source, sender, modem)
    # After Ctrl-C, more has been read than sent.
    report.add_transmission(packets, min(sender.bytes_done, packets * piece_bytes(args)))
    report.add_rate(piece_bytes(args))
    return report.show(args.json, output_is_taken)


def check_whole(source: Input, sender: _native.file_block) -> None:
    if sender.bytes_done < (source.size or 0):
        raise OSError(f"{source.name} became shorter while it was read")


def tx_to_recording(args: argparse.Namespace, config: link_config, report: Report, source: Input,
                    sender: _native.file_block, modem: transmitter) -> tuple[int, bool]:
    with contextlib.ExitStack() as stack:
        sink = RecordingOut(stack, args.sink, config.tx_antennas, args.format, source.status)
        check_output(args, sink.is_standard_output)
        if sink.has_metadata:
            ignored.check_link(args, config)
        else:
            ignored.check_sender(args)
            ignored.warn(args, "only a SigMF recording stores it", "freq", *ignored.OF_RECEIVER)
        report.use_rate(args.rate if sink.has_metadata or "rate" in args.given else None)
        ignored.warn_of_all(args, "it is for a radio", "radio", but=("freq", "rate"))
        ends = {f"read {source.name}": sender, f"write {sink.name}": sink.block}
        run = flow.run(flow.chain(sender, modem, sink.block), ends, source.size)
        if not run.interrupted:
            check_whole(source, sender)
            tuning = {} if args.freq is None else {"core:frequency": args.freq}
            sink.keep(config, args.rate, [{"core:sample_start": 0, **tuning}], {})
    report.add_recording(sink.samples(), config.tx_antennas)
    report.add_run(run)
    return modem.stats()["packets_sent"], sink.is_standard_output


def tx_to_radio(args: argparse.Namespace, config: link_config, report: Report, source: Input,
                sender: _native.file_block, modem: transmitter) -> tuple[int, bool]:
    ignored.check_sender(args)
    ignored.warn(args, "only a receiver uses it", *ignored.OF_RECEIVER)
    ignored.warn(args, "it is for a recording", "format")
    device = radio.open_radio("tx", config.tx_antennas, args)
    radio.make_ready([device], args.rate)
    report.use_rate(device.rate)
    end = sending_end(device, config, args)
    graph = end.attach(flow.chain(sender, modem, *end.blocks))

    def keep_count() -> bool:
        end.count_events()
        return False

    run = flow.run(graph, {f"read {source.name}": sender}, source.size, done=keep_count)
    # The radio still holds the last bursts.
    waiting_since = time.perf_counter()
    try:
        while not run.interrupted and not end.has_aired():
            time.sleep(flow.POLL_S)
    except KeyboardInterrupt:
        run.interrupted = True
    run.seconds += time.perf_counter() - waiting_since
    if not run.interrupted:
        check_whole(source, sender)
    end.add_to(report, faults_are_losses=True)
    report.add_run(run)
    return end.bursts(), False
