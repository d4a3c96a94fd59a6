# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the commands that use a radio."""
import argparse
from typing import Any, Callable

from ..cli.numbers import bounded, listed

LEAD_S = 0.1


def add_devices(add: Callable[..., Any]) -> None:
    """`add` is that of a group of options that exclude each other."""
    add("--usrp", metavar="ARGS", help="UHD's device arguments, such as type=virtual")
    add("--soapy", metavar="ARGS", help="SoapySDR's device arguments, such as driver=hackrf")


def add_radio(parser: argparse.ArgumentParser, *sides: str, lead: float = LEAD_S) -> None:
    """`sides` are "tx" and "rx". With only one, its options also have short names."""
    add = parser.add_argument_group("radio").add_argument
    of_sender = "; for a recording that is read, the sender's" * ("rx" in sides)
    add("--freq", type=bounded(0, 1e12, "Hz"), metavar="HZ",
        help=f"centre frequency, such as 2.45G, which a radio needs{of_sender}")
    add("--rate", type=bounded(1, 1e10, "Hz"), default=1e6, metavar="HZ",
        help=f"samples a second (default for a radio: 1M){of_sender}")
    add("--lo-offset", type=bounded(-1e9, 1e9, "Hz"), default=0.0, metavar="HZ",
        help="puts the oscillator and its leakage this far from the centre")
    add("--clock-source", type=str.lower, metavar="NAME", help="internal, external or gpsdo")
    add("--time-source", type=str.lower, metavar="NAME", help="internal, external or gpsdo")
    for side in sides:
        add_side(add, side, short_names=len(sides) == 1)
    if "tx" in sides:
        add_timing(add, lead)
    if "rx" in sides:
        add("--seconds", type=bounded(0, 1e8), metavar="S", help="listen for no longer than this")
        add("--idle", type=bounded(0, 1e8), default=5.0, metavar="S",
            help="stop when bursts have been heard, and then none for this long (default: 5)")
        add("--timeout", type=bounded(0.1, 1e8), default=10.0, metavar="S",
            help="give up on a radio that has stalled for this long (default: 10)")
        add("--record", nargs="+", metavar="RECORDING", help="also save the samples heard")


def add_side(add: Callable[..., Any], side: str, short_names: bool = False) -> None:
    def names(name: str, short: str) -> list[str]:
        return [f"--{side}-{name}", *([f"--{short}"] if short_names else [])]

    add(*names("gain", "gain"), type=listed, metavar="DB",
        help="for all channels, or for each as in 10/12 "
             f"(default: {'the lowest' if side == 'tx' else 'the middle of the range'})")
    add(*names("port", "antenna"), metavar="NAME",
        help="antenna connector of all channels, or of each as in TX/RX,RX2")
    add(*names("subdev", "subdev"), metavar="SPEC", help="subdevices, as in 'A:A A:B'")


def add_timing(add: Callable[..., Any], lead: float = LEAD_S) -> None:
    add("--lead", type=bounded(0, 60), default=lead, metavar="S",
        help=f"how far ahead bursts are timed, or a stream runs (default: {lead:g})")
    add("--gap", type=bounded(0, 60), default=1e-4, metavar="S",
        help="between bursts (default: 0.0001)")
    add("--lead-in", type=bounded(0, 1), default=4e-4, metavar="S",
        help="of zeros before each burst, in which the amplifier comes on (default: 0.0004)")
