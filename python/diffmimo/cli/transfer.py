# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands that move a file: link, tx and rx."""
import argparse
import os
from typing import Any

from .. import _native, channel_model, link_config, receiver, transmitter
from . import flow, options
from .files import Input, Output
from .report import Report

LENGTH_TAG = "packet_len"
SAMPLE_BYTES = 8


def add_commands(commands: options.Commands) -> None:
    recording = "raw complex floats (.cf32), antennas interleaved sample by sample"
    for name, summary, run, source, sink in (
        ("link", "Send a file through a simulated link.", link, "file to send", "file to rebuild"),
        ("tx", "Turn a file into a recording of its bursts.", tx, "file to send", recording),
        ("rx", "Rebuild a file from a recording.", rx, recording, "file to rebuild"),
    ):
        parser = options.add_command(commands, name, summary, run)
        parser.add_argument("--in", dest="source", required=True, metavar="FILE",
                            help=f"{source}; - is standard input")
        parser.add_argument("--out", dest="sink", required=True, metavar="FILE",
                            help=f"{sink}; - is standard output")
        if name == "link":
            options.add_channel(parser, "awgn")(
                "--snr", type=options.number, default=30.0, metavar="DB",
                help="on a data carrier at each receive antenna (default: 30)")


def piece_bytes(args: argparse.Namespace) -> int:
    return min(int(args.packet_bytes), _native.MAX_PAYLOAD_BYTES - _native.PIECE_HEADER_BYTES)


def make_sender(args: argparse.Namespace, source: Input, identity: int) -> _native.file_block:
    return _native.file_sender(source.descriptor, source.size, piece_bytes(args), identity,
                               LENGTH_TAG)


def open_output(args: argparse.Namespace, *inputs: os.stat_result) -> Output:
    sink = Output(args.sink, *inputs)
    if args.json and sink.is_standard_output:
        raise ValueError("--json and --out - both need standard output; write to a file")
    return sink


def rebuild(report: Report, config: link_config, source: Input, sink: Output,
            *front: Any) -> None:
    """Runs the blocks in `front` into a receiver, and keeps whatever arrives."""
    modem = receiver(config, LENGTH_TAG)
    writer = _native.file_receiver(sink.descriptor, sink.seekable, LENGTH_TAG)
    ends = {f"read {source.name}": front[0], f"write {sink.name}": writer}
    run = flow.run(flow.chain(*front, modem, writer), ends, source.size)
    rebuilt = writer.finish(sink.seekable or not run.interrupted)
    flow.check(ends)
    if rebuilt.pieces:
        sink.keep()
    report.add_run(run)
    report.add_reception(modem.stats(), rebuilt)


def link(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    channel = channel_model(config, **options.channel_from(args))
    source = Input(args.source)
    taps = args.channel.partition(":")[2]
    inputs = [source.status, *([os.stat(taps)] if os.path.isfile(taps) else [])]
    report = Report(config)
    with open_output(args, *inputs) as sink:
        sender, modem = make_sender(args, source, identity=0), transmitter(config, LENGTH_TAG)
        report.add_channel(options.channel_from(args))
        report.expect(modem, sender)
        rebuild(report, config, source, sink, sender, modem, channel)
    report.add_rate(piece_bytes(args))
    return report.show(args.json, sink.is_standard_output)


def tx(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    source = Input(args.source)
    report = Report(config)
    with open_output(args, source.status) as sink:
        sender, modem = make_sender(args, source,
                                    source.identity()), transmitter(config, LENGTH_TAG)
        writer = _native.recording_sink(sink.descriptor, config.tx_antennas)
        ends = {f"read {source.name}": sender, f"write {sink.name}": writer}
        run = flow.run(flow.chain(sender, modem, writer), ends, source.size)
        if not run.interrupted:
            if sender.bytes_done < (source.size or 0):
                raise OSError(f"{source.name} became shorter while it was read")
            sink.keep()
    report.add_transmission(modem.stats()["packets_sent"], sender.bytes_done)
    report.add_recording(writer.bytes_done // (SAMPLE_BYTES * config.tx_antennas),
                         config.tx_antennas)
    report.add_rate(piece_bytes(args))
    report.add_run(run)
    return report.show(args.json, sink.is_standard_output)


def rx(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    source = Input(args.source)
    report = Report(config)
    with open_output(args, source.status) as sink:
        reader = _native.recording_source(source.descriptor, config.rx_antennas)
        rebuild(report, config, source, sink, reader)
    samples, spare_bytes = divmod(reader.bytes_done, SAMPLE_BYTES * config.rx_antennas)
    report.add_recording(samples, config.rx_antennas, spare_bytes)
    return report.show(args.json, sink.is_standard_output)
