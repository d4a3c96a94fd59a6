# SPDX-License-Identifier: GPL-3.0-or-later
"""What link, tx, rx and ota share: the ends of a file's transfer."""
import argparse
import functools
from typing import Any, Mapping, Optional, Sequence, Union

import pmt

from .. import _native, link_config, receiver, uplink_receiver
from ..recordings.reading import RecordingIn
from . import flow, ignored, options
from .files import Input, Output
from .report import Report
from .users import UsersReport

LENGTH_TAG = "packet_len"

RECORDING = "NAME.sigmf-meta, or raw samples: one interleaved file, or one for each antenna"
SENT: dict[str, Any] = dict(dest="source", required=True, metavar="FILE",
                            help="file to send; - is standard input")
REBUILT: dict[str, Any] = dict(dest="sink", required=True, metavar="FILE",
                               help="file to rebuild; - is standard output")


def check_one_user(config: link_config) -> None:
    if config.is_uplink:
        raise ValueError(f"code {config.code} is an uplink's, and this command is for one user; "
                         "link carries a file for each user, and ota tests them on a USRP or "
                         "replays its recording")


def open_recording(args: argparse.Namespace) -> RecordingIn:
    source = RecordingIn(args.source, args.format, functools.partial(options.config_from, args),
                         args.rate if "rate" in args.given else None, args.freq)
    ignored.check_link(args, source.config)
    ignored.warn_of_all(args, "it is for a radio", "radio", but=("freq", "rate"))
    if source.meta:
        ignored.warn(args, "the recording states its own", "format")
    if not source.tuning.states_centre:
        ignored.warn(args, "the recording states no centre to shift from", "freq")
    return source


def piece_bytes(args: argparse.Namespace) -> int:
    longest = _native.MAX_TWO_WAY_BYTES if args.arq else _native.MAX_PAYLOAD_BYTES
    return min(int(args.packet_bytes), longest - _native.PIECE_HEADER_BYTES)


def make_sender(args: argparse.Namespace, source: Input, identity: int) -> _native.file_block:
    return _native.file_sender(source.descriptor, source.size, piece_bytes(args), identity,
                               LENGTH_TAG)


def check_output(args: argparse.Namespace, is_standard_output: bool) -> None:
    if args.json and is_standard_output:
        raise ValueError("--json and --out - both need standard output; write to a file")


def name_ends(action: str, files: Sequence[Union[Input, Output]],
              blocks: Sequence[_native.file_block]) -> dict[str, _native.file_block]:
    """What each user's block does, for flow.run()."""
    return {f"{action} {file.name}" + (f" of user {user}" if len(files) > 1 else ""): block
            for user, (file, block) in enumerate(zip(files, blocks))}


def save(sink: Output, writer: _native.file_block, file: _native.rebuilt_file) -> Optional[str]:
    """Keeps what has arrived, or says why it cannot."""
    if writer.error:
        return f"cannot write {sink.name}: {writer.error}"
    try:
        if file.pieces:
            sink.keep()
    except OSError as failure:
        return str(failure)
    return None


class Rebuilder:
    """Runs the blocks in `front` into a receiver, and keeps whatever arrives of each user."""

    def __init__(self, config: link_config, iterations: int, sinks: Sequence[Output],
                 *front: Any) -> None:
        self._sinks = sinks
        self.modem: Any = (uplink_receiver(config, LENGTH_TAG) if config.is_uplink
                           else receiver(config, LENGTH_TAG, iterations=iterations))
        self.writers = [_native.file_receiver(sink.descriptor, sink.seekable, LENGTH_TAG)
                        for sink in sinks]
        self.graph = flow.chain(*front, self.modem, self.writers)
        self._log = _native.message_log()

    def log_bursts(self) -> None:
        self.graph.msg_connect(self.modem, "pdus", self._log, "pdus")

    def bursts(self) -> list[dict[str, Any]]:
        return [pmt.to_python(metadata) for metadata in self._log.take()]

    def run(self, report: Report, reading: Mapping[str, _native.file_block], total: Optional[int],
            **control: Any) -> flow.Run:
        ends = {**reading, **name_ends("write", self._sinks, self.writers)}
        run = flow.run(self.graph, ends, total, **control)
        rebuilt = [writer.finish(sink.seekable or not run.interrupted)
                   for sink, writer in zip(self._sinks, self.writers)]
        flow.check(ends)
        failures = list(map(save, self._sinks, self.writers, rebuilt))
        if all(failures):
            raise OSError(failures[0])
        report.add_run(run)
        if isinstance(report, UsersReport):
            report.add_receptions(list(map(self.modem.stats, range(len(rebuilt)))), rebuilt,
                                  failures)
        else:
            report.add_reception(self.modem.stats(), rebuilt[0])
        return run
