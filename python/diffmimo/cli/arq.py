# SPDX-License-Identifier: GPL-3.0-or-later
"""link, tx and rx with --arq: a file over a two-way link."""
import argparse
import contextlib
import os
import time
from typing import Any, Mapping, Optional

from .. import _native, link_config
from ..radios.two_way import TwoWayEnd, describe_link
from ..recordings.names import check_apart
from . import console, flow, ignored, options
from .files import Input, Output
from .report import Report, missing_ranges
from .transfer import LENGTH_TAG, check_output, make_sender, piece_bytes

# A sender that has missed the last acknowledgement asks again within half a second. The receiver
# stays until it has been silent for three times that.
LINGER_S = 1.5


def receipt_for(identity: int) -> bytes:
    """The link acknowledges packets. This says that they made a whole file, which is stored."""
    return b"\x01" + identity.to_bytes(4, "big")


def rebuild(front: list[Any], sink: Output, report: Report,
            reading: Mapping[str, _native.file_block], total: Optional[int],
            end: Optional[TwoWayEnd] = None) -> _native.rebuilt_file:
    """Runs the blocks in `front` into a file, and keeps whatever arrives."""
    writer = _native.file_receiver(sink.descriptor, sink.seekable, LENGTH_TAG, repeated=True)

    def done() -> bool:
        if end is None:
            return False
        stats = end.link.stats()
        gone = stats["bursts_heard"] > 0 and not stats["connected"]
        return end.has_ended() or writer.whole or gone

    ends = {**reading, f"write {sink.name}": writer}
    run = flow.run(flow.chain(*front, writer), ends, total, done=done)
    rebuilt = writer.finish(sink.seekable or not run.interrupted)
    flow.check(ends)
    if rebuilt.pieces:
        sink.keep()
    report.add_run(run)
    return rebuilt


def link(args: argparse.Namespace, config: link_config, sent: str, copy: str) -> int:
    channel = options.air_from(args, config)
    air = _native.simulated_arq(config, channel, args.mode, args.iterations, piece_bytes(args),
                                LENGTH_TAG)
    source = Input(sent)
    with Output(copy, source.status) as sink:
        check_output(args, sink.is_standard_output)
        ignored.check_two_way(args, config)
        ignored.check_link(args, config, channel)
        report = Report(config, mode=args.mode)
        report.use_rate(args.rate)
        report.add_channel(channel)
        sender = make_sender(args, source, identity=0)
        rebuilt = rebuild([sender, air], sink, report, {f"read {source.name}": sender}, source.size)
    result = air.result()
    stats, bursts = result["sender"], result["bursts_in_mode"]
    # A sender may give up with only acknowledgements missing.
    if result["gave_up"] and missing_ranges(rebuilt.received, rebuilt.file_bytes):
        report.add_loss(stall(args) if is_heard(stats, stats["stalled_seconds"]) else
                        "the ends cannot hear each other, even in the sturdiest mode")
    report.add_bursts(result["reception"])
    report.add_file(rebuilt, source.size if rebuilt.file_bytes is None else rebuilt.file_bytes)
    goodput = 8 * report.values["bytes_received"] / max(1, result["forward_samples"])
    report.add({"arq": stats, "packets_sent": stats["packets_sent"], "goodput": goodput,
                "forward_samples": result["forward_samples"], "bursts_in_mode": bursts},
               {"packets": f"{stats['packets_sent']:,} sent in "
                           f"{console.counted(sum(bursts), 'burst')}",
                "link": describe_link(stats)})
    report.add_speed(goodput, " and repeats")
    return report.show(args.json, sink.is_standard_output)


def is_heard(stats: Mapping[str, Any], waited: float) -> bool:
    """Whether the peer was there in the second half of a wait that has failed.

    One that went as the wait began still counts as connected at its end.
    """
    return bool(stats["connected"] and stats["silent_seconds"] < waited / 2)


def acknowledged(stats: Mapping[str, Any]) -> int:
    """The bytes of files, without their pieces' headers."""
    return int(stats["bytes_acknowledged"]
               - stats["packets_acknowledged"] * _native.PIECE_HEADER_BYTES)


def stall(args: argparse.Namespace) -> str:
    advice = "a lower --packet-bytes" if args.mode == "auto" else "--mode auto"
    return f"the ends hear each other, but no packet gets through; try {advice}"


def tx(args: argparse.Namespace, config: link_config, source: Input) -> int:
    report = Report(config, mode=args.mode)
    identity = source.identity()
    with contextlib.ExitStack() as stack:
        end = TwoWayEnd(stack, config, args)
        started = time.perf_counter()
        with flow.beside(end.graph):
            while True:
                sender = make_sender(args, source, identity)
                before = end.link.stats()
                run, restarted, whole = send_once(end, source, sender, identity)
                if whole or not restarted or run.interrupted or source.size is None:
                    break
                console.warn("the receiver has restarted, so the file is sent again")
                os.lseek(source.descriptor, source.start, os.SEEK_SET)
        end.add_to(report)
    stats = report.values["arq"]
    if run.ended and not restarted and sender.bytes_done < (source.size or 0):
        raise OSError(f"{source.name} became shorter while it was read")
    if not whole and not run.interrupted:
        report.add_loss(f"the receiver has restarted, and {source.name} cannot be read again"
                        if restarted else end.explain_silence() if not is_heard(stats, end.timeout)
                        else stall(args) if not run.ended
                        else "the receiver has not stored the file; it may be waiting for another")
    # What was queued for an earlier receiver is acknowledged first.
    earlier = acknowledged(before) + before["packets_pending"] * piece_bytes(args)
    arrived = sender.bytes_done if whole else max(0, acknowledged(stats) - earlier)
    report.add_transmission(stats["packets_sent"], arrived)
    report.add({"whole": whole}, {"file": f"{console.counted(arrived, 'byte')}, acknowledged"
                                  if whole else f"INCOMPLETE: about {arrived:,} bytes arrived"})
    run.seconds = time.perf_counter() - started
    report.add_run(run)
    return report.show(args.json, False)


def send_once(end: TwoWayEnd, source: Input, sender: _native.file_block,
              identity: int) -> tuple[flow.Run, bool, bool]:
    """Also tells whether the receiver restarted meanwhile, and whether it has the file."""
    restarts = end.link.stats()["peer_restarts"]

    def done() -> bool:
        stats = end.link.stats()
        return (end.has_ended() or stats["peer_restarts"] > restarts
                or max(stats["stalled_seconds"], stats["silent_seconds"]) > end.timeout)

    graph = flow.chain(sender, _native.link_feeder(end.link, LENGTH_TAG))
    run = flow.run(graph, {f"read {source.name}": sender}, source.size, done=done)
    whole, deadline = False, time.monotonic() + end.timeout
    try:
        while run.ended and not (whole or done()) and time.monotonic() < deadline:
            whole = end.link.receive(flow.POLL_S) == receipt_for(identity)
    except KeyboardInterrupt:
        run.interrupted = True
    return run, end.link.stats()["peer_restarts"] > restarts, whole


def rx(args: argparse.Namespace, config: link_config) -> int:
    report = Report(config, mode=args.mode)
    check_apart([args.sink], args.record)
    with contextlib.ExitStack() as stack:
        sink = stack.enter_context(Output(args.sink))
        check_output(args, sink.is_standard_output)
        end = TwoWayEnd(stack, config, args)
        try:
            with flow.beside(end.graph):
                receive_file(end, sink, report, LINGER_S + 2 * args.lead)
        finally:
            end.add_to(report)  # which saves the recording
    return report.show(args.json, sink.is_standard_output)


def receive_file(end: TwoWayEnd, sink: Output, report: Report, silence: float) -> None:
    drain = _native.link_drain(end.link, LENGTH_TAG)
    rebuilt = rebuild([drain], sink, report, {}, None, end)
    report.add_file(rebuilt, rebuilt.file_bytes)
    if report.values["whole"]:
        end.link.send(receipt_for(rebuilt.transfer or 0))
        linger(end, silence)
    elif not end.link.stats()["connected"]:
        report.add_loss(end.explain_silence())


def linger(end: TwoWayEnd, silence: float) -> None:
    deadline = time.monotonic() + end.timeout + silence
    restarts = end.link.stats()["peer_restarts"]
    with contextlib.suppress(KeyboardInterrupt):
        while (end.link.stats()["silent_seconds"] < silence and time.monotonic() < deadline
               and not end.has_ended() and end.link.stats()["peer_restarts"] == restarts):
            time.sleep(flow.POLL_S)
