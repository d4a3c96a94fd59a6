# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link on a USRP, and its options."""
import argparse
import contextlib
from typing import Any, Mapping, Optional

from .. import link_config, two_way_link
from ..cli import flow, ignored, options
from ..cli.console import counted, shown
from ..cli.numbers import bounded, whole_number
from ..cli.report import Report
from . import radio
from .ends import ListeningEnd, SendingEnd
from .options import add_side, add_timing

GROUP = "two-way link"


def add_two_way(parser: argparse.ArgumentParser, side: Optional[str] = None) -> None:
    """A command for one `side` also gets --arq, and the options of its return path."""
    group = parser.add_argument_group(GROUP)
    add = group.add_argument
    if side:
        options.add_arq(add)
    for way, verb in (("tx", "sends"), ("rx", "listens")):
        add(f"--{way}-freq", type=bounded(0, 1e12, "Hz"), metavar="HZ",
            help=f"where this end {verb}" + " (default: --freq)" * (way == side))
    add("--station", type=whole_number, default=0, metavar="N",
        help="this end's address, 0 to 65535 (default: 0)")
    add("--peer", type=whole_number, default=0, metavar="N",
        help="the other end's address (default: 0)")
    add("--peer-timeout", type=bounded(0.1, 1e8), default=10.0, metavar="S",
        help="the other end counts as gone after this long (default: 10)")
    if side == "tx":
        add_side(add, "rx")
        options.add_iterations(group)
        parser.set_defaults(record=None, seconds=None, timeout=10.0)
    if side == "rx":
        add_side(add, "tx")
        add_timing(add)
        parser.set_defaults(mode=0)


def wants_arq(args: argparse.Namespace) -> bool:
    """Of tx or rx. Without --arq it warns of the options that need it."""
    if not args.arq:
        ignored.warn_of_all(args, "it is for --arq", GROUP)
    elif args.usrp is None:
        raise ValueError("--arq needs a return path, which only --usrp has; link --arq "
                         "simulates one")
    return bool(args.arq)


def describe_link(stats: Mapping[str, Any]) -> str:
    return (f"mode {stats['mode']}, SNR {shown(stats['snr_db'], '.1f')} dB here and "
            f"{shown(stats['peer_snr_db'], '.1f')} dB there, "
            f"{counted(stats['packets_repeated'], 'repeat')}")


def frequencies(args: argparse.Namespace) -> dict[str, float]:
    chosen = {"tx": args.tx_freq, "rx": args.rx_freq}
    if chosen.get(args.command, 0) is None:
        chosen[args.command] = args.freq
    else:
        ignored.warn(args, "--tx-freq and --rx-freq give the frequencies", "freq")
    for side, freq in chosen.items():
        if freq is None:
            raise ValueError(f"a two-way link needs --{side}-freq, a frequency that you may use; "
                             "none is assumed")
    if abs(chosen["tx"] - chosen["rx"]) < args.rate:
        raise ValueError("both ends send at once, so --tx-freq and --rx-freq must be at least "
                         f"--rate apart ({args.rate / 1e6:g} MHz)")
    return chosen


class TwoWayEnd:
    """`graph` runs `link` between the two directions of a USRP."""

    def __init__(self, stack: contextlib.ExitStack, config: link_config, args: argparse.Namespace,
                 queue_depth: int = 128) -> None:
        self._args = args
        tuning = frequencies(args)
        for flag, address in (("--station", args.station), ("--peer", args.peer)):
            if not 0 <= address <= 65535:
                raise ValueError(f"{flag} must be between 0 and 65535, not {address}")
        ignored.check_link(args, config)
        ignored.check_two_way(args, config)
        ignored.warn(args, "a two-way link has --peer-timeout", "idle")
        if not args.record:
            ignored.warn(args, "it is for a recording", "format")
        self._listening = ListeningEnd(stack, config, args)
        args.freq = tuning["tx"]
        sink = radio.Radio("tx", args.usrp, config.tx_antennas, args)
        args.freq = tuning["rx"]
        source = radio.Radio("rx", args.usrp, config.rx_antennas, args)
        radio.make_ready([sink, source], args.rate)
        self._rate = sink.rate
        self._sending = SendingEnd(sink, config, args)
        self._listening.use(source)
        # Nothing is heard of a burst before its end.
        slowest = max(config.burst_samples(args.packet_bytes, mode)
                      for mode in ((0, 1) if args.mode == "auto" else (args.mode,)))
        self.timeout = max(args.peer_timeout, 4 * slowest / self._rate)
        self.link = two_way_link(config, self._rate, args.station, args.peer, args.mode,
                                 queue_depth, self.timeout, args.gap + args.lead_in,
                                 args.iterations, radio.BURST_TAG)
        self.graph = flow.chain(*self._listening.blocks, self.link, *self._sending.blocks)
        self._listening.attach(self._sending.attach(self.graph))

    def has_ended(self) -> bool:
        """Call often. Whether the radio has stalled, or --seconds have passed."""
        self._sending.count_events()
        self._listening.check(self.link.stats()["bursts_heard"])
        seconds = self._args.seconds
        return self._listening.stalled or (
            seconds is not None
            and self._listening.watch.health().samples >= round(seconds * self._rate))

    def explain_silence(self) -> str:
        stats = self.link.stats()
        if stats["bursts_heard"]:
            return f"the other end has gone: nothing heard for {stats['silent_seconds']:.0f} s"
        return ("no answer from the other end; check that it runs, and has the same scheme and "
                "rate, the two frequencies swapped, --station and --peer swapped, and enough gain")

    def add_to(self, report: Report) -> None:
        """Call once the graph has stopped."""
        stats = self.link.stats()
        report.use_rate(self._rate)
        report.add({"arq": stats}, {"link": describe_link(stats)})
        self._sending.add_to(report, faults_are_losses=False)
        self._listening.keep_recording(report, {}, [])
        self._listening.add_to(report)
