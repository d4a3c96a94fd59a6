# SPDX-License-Identifier: GPL-3.0-or-later
"""Warns of options that were given and have no effect in this run.

They are not refused, since scripts pass the same options to several commands. Options are named by
their `dest`.
"""
import argparse
from typing import Any, Iterable, Mapping, Optional, Sequence

from .. import link_config
from ..lab.results import warn_of_other_detector
from ..lab.sweep import family_of, option_of
from . import console

Settings = Mapping[str, Any]

WITHOUT_ALPHA = ("blind", "msd1", "msd2", "double", "coherent")
# What only one end of a link reads.
OF_SENDER = ("fec", "packet_bytes")
OF_RECEIVER = ("rx_antennas", "detector", "alpha", "iterations")
# What only mode 0 reads.
OF_MODE_0 = ("code", "basis", "slots", "frame_slots", "fec", "detector", "alpha")
IN_HEADER = "a receiver reads it from each burst's header"


def say(what: str, reason: str) -> None:
    console.warn(f"{what} has no effect: {reason}")


def warn(args: argparse.Namespace, reason: str, *names: str) -> None:
    """Of each that was given, once."""
    for name in [name for name in args.given if name in names]:
        say(args.given.pop(name)[0], reason)


def warn_of_all(args: argparse.Namespace, reason: str, group: Optional[str] = None,
                but: Sequence[str] = ()) -> None:
    """Of a command's options, or of those under one heading of its help."""
    warn(args, reason, *(name for name, (_, heading) in args.given.items()
                         if group in (None, heading) and name not in but))


def unread(point: Settings) -> dict[str, str]:
    """The settings that a link does not read, and why. `point` has `is_uplink` too, and may have a
    channel's settings, and from the simulator `narrowband` and `packets`."""
    detector, model = family_of(point["detector"]), point.get("model", "")
    narrowband = point.get("narrowband")
    rules = [
        (detector in WITHOUT_ALPHA or point["is_uplink"],
         f"detector {detector} has no forgetting factor with this code", "alpha"),
        (point.get("packets") is False,
         "bare words are simulated, unless you --measure packets", *OF_SENDER, "iterations"),
        (point["is_uplink"], "an uplink has one pass", "iterations"),
        (point.get("mode") not in (None, 0, "auto"), "it is for mode 0", *OF_MODE_0),
        (point.get("mode") == 0 and point.get("why_one_pass"),
         f"mode 0 has one pass, as {point.get('why_one_pass')}", "iterations"),
        (narrowband, "this channel is simulated without OFDM; try multipath", "fft", "cp"),
        (narrowband and point["cfo_spacings"] and point["cfo_spacings"] % 1 == 0,
         "without OFDM it is in cycles a slot, and whole cycles do nothing", "cfo_spacings"),
        (point.get("packets") is False and not point["adc_bits"],
         "with ideal timing it falls on the empty carrier; try --measure packets", "dc_offset"),
        (point["tx_antennas"] == 1, "there is one transmit antenna", "tx_correlation"),
        (model and point["tx_antennas"] == 1 and point["basis"] in ("sparse", "dense", "hybrid:1"),
         "there is one transmit antenna", "basis"),
        (point["rx_antennas"] == 1, "there is one receive antenna", "rx_correlation"),
        (family_of(model) == "mmwave" and not (option_of(model, "speed") or "0").strip("0."),
         "the channel is at rest; give it a speed", "channel.freq", "channel.rate"),
        (family_of(model) in ("awgn", "measured", "csi") and point["snr_db"] == float("inf")
         and not any(kind in point["interference"].lower() for kind in ("tone", "pulse"))
         and not (point["phase_noise"] or point["cfo_drift"]), "nothing is random", "seed"),
    ]
    return {name: reason for holds, reason, *names in rules if holds for name in names}


def check_points(args: argparse.Namespace, points: Iterable[Settings],
                 swept: Optional[str] = None) -> None:
    """A setting has an effect if any point reads it."""
    first, *others = map(unread, points)
    for name, reason in first.items():
        if all(name in other for other in others):
            warn(args, reason, name)
            owner, _, key = name.rpartition(".")
            if swept in (name, key):
                say(f"--sweep {swept}", reason)
            elif owner and option_of(getattr(args, owner), key):
                say(f"{key} of --{owner}", reason)


def check_link(args: argparse.Namespace, config: link_config,
               channel: Optional[Settings] = None) -> None:
    """For a command that runs one receiver, or describes it."""
    warn_of_other_detector(config)
    # A receiver alone may hear any mode.
    sending = ({**channel, "mode": args.mode, "why_one_pass": config.why_one_pass()}
               if channel else {})
    check_points(args, [{**config.settings(), "is_uplink": config.is_uplink, **sending}])


def check_sender(args: argparse.Namespace) -> None:
    """For a command that sends, and stores no scheme."""
    if args.mode:
        warn(args, "it is for mode 0", *OF_MODE_0)
        args.given.pop("rx_antennas", None)  # the list of modes depends on it


def check_two_way(args: argparse.Namespace, config: link_config) -> None:
    """Where there is no ladder, auto is mode 0."""
    if len(config.modes()) == 1:
        args.mode = 0
    if args.mode not in (0, "auto"):
        warn(args, "it is for mode 0", *OF_MODE_0)
