# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands that move a file: link, tx and rx."""
import argparse
import contextlib
import time
from typing import Any, Mapping, Optional

import pmt

from .. import _native, channel_model, link_config, receiver, transmitter
from ..radios import radio
from ..radios.ends import ListeningEnd, SendingEnd
from ..radios.options import add_radio
from . import flow, numbers, options, recordings
from .files import Input, Output
from .recordings import RecordingIn, RecordingOut
from .report import Report

LENGTH_TAG = "packet_len"


def add_commands(commands: options.Commands) -> None:
    recording = "NAME.sigmf-meta, or raw samples: one interleaved file, or one for each antenna"
    sent: dict[str, Any] = dict(dest="source", required=True, metavar="FILE",
                                help="file to send; - is standard input")
    rebuilt: dict[str, Any] = dict(dest="sink", required=True, metavar="FILE",
                                   help="file to rebuild; - is standard output")

    parser = options.add_command(commands, "link", "Send a file through a simulated link.", link)
    parser.add_argument("--in", **sent)
    parser.add_argument("--out", **rebuilt)
    options.add_channel(parser, "awgn")(
        "--snr", type=numbers.number, default=30.0, metavar="DB",
        help="on a data carrier at each receive antenna (default: 30)")

    parser = options.add_command(commands, "tx", "Send a file to a USRP or a recording.", tx)
    parser.add_argument("--in", **sent)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--out", dest="sink", nargs="+", metavar="RECORDING",
        help=f"{recording}; - is standard output")
    add("--usrp", metavar="ARGS", help="UHD's device arguments, such as type=virtual")
    recordings.add_format(parser)
    add_radio(parser, "tx")

    parser = options.add_command(commands, "rx", "Rebuild a file from a USRP or a recording.", rx)
    parser.set_defaults(preset=None)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--in", dest="source", nargs="+", metavar="RECORDING",
        help=f"{recording}; - is standard input")
    add("--usrp", metavar="ARGS", help="UHD's device arguments, such as type=virtual")
    parser.add_argument("--out", **rebuilt)
    parser.add_argument("--annotate", action="store_true",
                        help="note each good packet in the SigMF recording that is read")
    recordings.add_format(parser)
    add_radio(parser, "rx")


def piece_bytes(args: argparse.Namespace) -> int:
    return min(int(args.packet_bytes), _native.MAX_PAYLOAD_BYTES - _native.PIECE_HEADER_BYTES)


def make_sender(args: argparse.Namespace, source: Input, identity: int) -> _native.file_block:
    return _native.file_sender(source.descriptor, source.size, piece_bytes(args), identity,
                               LENGTH_TAG)


def check_output(args: argparse.Namespace, is_standard_output: bool) -> None:
    if args.json and is_standard_output:
        raise ValueError("--json and --out - both need standard output; write to a file")


class Rebuilder:
    """Runs the blocks in `front` into a receiver, and keeps whatever arrives."""

    def __init__(self, config: link_config, sink: Output, *front: Any) -> None:
        self._sink = sink
        self.modem = receiver(config, LENGTH_TAG)
        self.writer = _native.file_receiver(sink.descriptor, sink.seekable, LENGTH_TAG)
        self.graph = flow.chain(*front, self.modem, self.writer)
        self._log = _native.message_log()

    def log_bursts(self) -> None:
        self.graph.msg_connect(self.modem, "pdus", self._log, "pdus")

    def bursts(self) -> list[dict[str, Any]]:
        return [pmt.to_python(metadata) for metadata in self._log.take()]

    def run(self, report: Report, reading: Mapping[str, _native.file_block], total: Optional[int],
            **control: Any) -> flow.Run:
        ends = {**reading, f"write {self._sink.name}": self.writer}
        run = flow.run(self.graph, ends, total, **control)
        rebuilt = self.writer.finish(self._sink.seekable or not run.interrupted)
        flow.check(ends)
        if rebuilt.pieces:
            self._sink.keep()
        report.add_run(run)
        report.add_reception(self.modem.stats(), rebuilt)
        return run


def link(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    channel = channel_model(config, **options.channel_from(args))
    source = Input(args.source)
    report = Report(config)
    with Output(args.sink, source.status) as sink:
        check_output(args, sink.is_standard_output)
        sender, modem = make_sender(args, source, identity=0), transmitter(config, LENGTH_TAG)
        report.add_channel(options.channel_from(args))
        report.expect(modem, sender)
        Rebuilder(config, sink, sender, modem, channel).run(
            report, {f"read {source.name}": sender}, source.size)
    report.add_rate(piece_bytes(args))
    return report.show(args.json, sink.is_standard_output)


def tx(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    source = Input(args.source)
    report = Report(config)
    sender, modem = make_sender(args, source, source.identity()), transmitter(config, LENGTH_TAG)
    send = tx_to_recording if args.usrp is None else tx_to_radio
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
    usrp = radio.Radio("tx", args.usrp, config.tx_antennas, args)
    radio.make_ready([usrp], args.rate)
    end = SendingEnd(usrp, config, args)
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
    return end.timer.bursts(), False


def rx(args: argparse.Namespace) -> int:
    if args.usrp is None and args.record:
        raise ValueError("--record saves what a radio hears, so it needs --usrp")
    if args.usrp is not None and args.annotate:
        raise ValueError("--annotate needs --in; what --record saves is always annotated")
    with contextlib.ExitStack() as stack:
        report, sink = (rx_from_recording if args.usrp is None else rx_from_radio)(args, stack)
    return report.show(args.json, sink.is_standard_output)


def rx_from_recording(args: argparse.Namespace,
                      stack: contextlib.ExitStack) -> tuple[Report, Output]:
    source = RecordingIn(args.source, args)
    config = source.config
    report = Report(config, from_recording=True)
    sink = stack.enter_context(Output(args.sink, *source.statuses))
    check_output(args, sink.is_standard_output)
    annotate = source.annotator(stack) if args.annotate else None
    rebuilder = Rebuilder(config, sink, source.block)
    if annotate:
        rebuilder.log_bursts()
    run = rebuilder.run(report, {f"read {source.name}": source.block}, source.size)
    if annotate and not run.interrupted:
        annotate(rebuilder.bursts())
    samples, spare_bytes = source.extent()
    report.add_recording(samples, config.rx_antennas, spare_bytes)
    return report, sink


def rx_from_radio(args: argparse.Namespace, stack: contextlib.ExitStack) -> tuple[Report, Output]:
    config = recordings.config_from(args)
    report = Report(config)
    recordings.check_apart([args.sink], args.record)
    sink = stack.enter_context(Output(args.sink))
    check_output(args, sink.is_standard_output)
    end = ListeningEnd(stack, config, args)
    usrp = radio.Radio("rx", args.usrp, config.rx_antennas, args)
    radio.make_ready([usrp], args.rate)
    end.use(usrp)
    rebuilder = Rebuilder(config, sink, *end.blocks)
    if end.recording:
        rebuilder.log_bursts()
    end.attach(rebuilder.graph)

    def done() -> bool:
        end.check(rebuilder.modem.stats()["frames_detected"])
        return rebuilder.writer.whole or end.stalled or end.has_gone_idle()

    try:
        rebuilder.run(report, {}, None, done=done, finish=end.finish)
    finally:
        end.keep_recording(report, {}, rebuilder.bursts())
    end.add_to(report)
    return report, sink
