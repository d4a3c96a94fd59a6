# SPDX-License-Identifier: GPL-3.0-or-later
"""The tun command: IP over a two-way link."""
import argparse
import contextlib
import ipaddress
import os
import select
import sys
import threading
import time
from typing import Iterator

from .. import _native, two_way_link
from ..radios.options import add_radio
from ..radios.two_way import TwoWayEnd, add_two_way, describe_link
from . import flow, ignored, options
from .numbers import whole_number
from .report import Report
from .transfer import check_one_user
from .tun_device import Address, tun_device

# A burst's way to a USRP takes a millisecond or two. A late one is lost, and sent again.
LEAD_S = 0.005
# Enough for TCP to keep the link busy. Each packet more that waits adds to its delay.
QUEUE_DEPTH = 48
LEAST_MTU = {4: 68, 6: 1280}


def interface(text: str) -> Address:
    with contextlib.suppress(ValueError):
        if "/" in text:
            return ipaddress.ip_interface(text)
    raise argparse.ArgumentTypeError(
        f"'{text}' is not an address with a prefix length, such as 10.9.0.1/24 or fd09::1/64")


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "tun", "Carry IP over a two-way link.", tun)
    parser.set_defaults(arq=True)
    add = parser.add_argument
    add("--usrp", required=True, metavar="ARGS",
        help="UHD's device arguments, such as type=virtual,peer=/tmp/air")
    add("--address", required=True, action="append", type=interface, metavar="CIDR",
        help="this end's IPv4 or IPv6 address, as in 10.9.0.1/24; it may be repeated")
    add("--device", default="diffmimo%d", metavar="NAME",
        help="of the network interface (default: diffmimo0, or the next that is free)")
    add("--mtu", type=whole_number, default=1500, metavar="BYTES",
        help="the longest IP packet (default: 1500)")
    options.add_mode(parser)
    options.add_iterations(parser)
    options.add_format(parser)
    add_radio(parser, "tx", "rx", lead=LEAD_S)
    add_two_way(parser)


@contextlib.contextmanager
def carrying(device: int, link: two_way_link) -> Iterator[threading.Event]:
    """Moves packets both ways. The event is set if the device is taken away."""
    over = threading.Event()

    def outward() -> None:
        while not over.is_set():
            try:
                if select.select([device], [], [], flow.POLL_S)[0]:
                    link.send(os.read(device, _native.MAX_TWO_WAY_BYTES))
            except BlockingIOError:
                pass
            except OSError:
                over.set()

    def inward() -> None:
        while not over.is_set():
            if packet := link.receive(flow.POLL_S):
                # The kernel refuses what is not IP, and everything while the device is down.
                with contextlib.suppress(OSError):
                    os.write(device, packet)

    threads = [threading.Thread(target=way) for way in (outward, inward)]
    for thread in threads:
        thread.start()
    try:
        yield over
    finally:
        over.set()
        for thread in threads:
            thread.join()


class LiveLine:
    """Rewritten each second on a terminal, and else printed every ten. Changes get a line each."""

    def __init__(self, end: TwoWayEnd) -> None:
        self._end, self._terminal = end, sys.stderr.isatty()
        self._shown, self._shown_at = end.link.stats(), time.monotonic()
        self._state = ""
        self._restarts = 0

    def say(self, text: str, stays: bool = True) -> None:
        if self._terminal:
            # A line that wraps could not be rewritten.
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            text = f"\r\033[K{text if stays else text[:columns - 1]}"
        print(text, end="\n" if stays or not self._terminal else "", file=sys.stderr, flush=True)

    def update(self) -> None:
        stats, now = self._end.link.stats(), time.monotonic()
        if stats["peer_restarts"] > self._restarts:
            self._restarts = stats["peer_restarts"]
            self.say("the other end has restarted")
        state = ("connected" if stats["connected"] else
                 "gone" if stats["silent_seconds"] > self._end.timeout else self._state)
        if state != self._state:
            self._state = state
            self.say(state if stats["connected"] else self._end.explain_silence())
        seconds = now - self._shown_at
        if seconds >= (1 if self._terminal else 10):
            out, back = (8e-6 * (stats[key] - self._shown[key]) / seconds
                         for key in ("bytes_acknowledged", "bytes_received"))
            self.say(f"{out:.2f} Mbit/s out, {back:.2f} in, {describe_link(stats)}, "
                     f"{stats['packets_dropped']:,} dropped" if stats["connected"] else
                     "waiting for the other end", stays=False)
            self._shown, self._shown_at = stats, now

    def close(self) -> None:
        if self._terminal:
            self.say("", stays=False)


def tun(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    check_one_user(config)
    least = max(LEAST_MTU[address.version] for address in args.address)
    if not least <= args.mtu <= _native.MAX_TWO_WAY_BYTES:
        raise ValueError(f"--mtu must be between {least} and {_native.MAX_TWO_WAY_BYTES} for these "
                         f"addresses, not {args.mtu}")
    ignored.warn(args, "packets are as long as IP makes them; see --mtu", "packet_bytes")
    args.packet_bytes = args.mtu
    report = Report(config, mode=args.mode)
    with contextlib.ExitStack() as stack:
        device, name = stack.enter_context(tun_device(args.device, args.address, args.mtu))
        end = TwoWayEnd(stack, config, args, QUEUE_DEPTH)
        line = LiveLine(end)
        line.say(f"{name} is {' and '.join(map(str, args.address))}; nothing is encrypted or "
                 "authenticated")
        with carrying(device, end.link) as removed, contextlib.closing(line):
            def done() -> bool:
                line.update()
                return end.has_ended() or removed.is_set()

            run = flow.run(end.graph, {}, None, done=done, shows_progress=False)
            if removed.is_set():
                report.add_loss(f"{name} was removed")
        end.add_to(report)
    stats = report.values["arq"]
    report.add({"device": name},
               {"packets": f"{stats['packets_sent']:,} sent, {stats['packets_dropped']:,} dropped, "
                           f"{stats['packets_received']:,} received"})
    if not stats["bursts_heard"]:
        report.add_loss(end.explain_silence())
    # Ctrl-C is how this command is meant to end.
    report.add_run(flow.Run(run.seconds, interrupted=False))
    return report.show(args.json, False)
