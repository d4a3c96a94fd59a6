# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that several commands share."""
import argparse
import re
from typing import TYPE_CHECKING, Any, Callable, Mapping, Optional, Union

from .. import _native, link_config, preset_names
from ..lab import units
from ..recordings.names import FORMATS
from . import console, files, ignored
from .numbers import Hertz, bounded, frequency, number, whole_number

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[Any]
else:
    Commands = argparse._SubParsersAction

PRESET = "2x2"


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # Values such as -1e-3 are not options.
        self._negative_number_matcher = re.compile(r"^-\.?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Adds `given`: the flag and the group of each option on the command line, by its dest."""
        self._given: dict[str, tuple[str, str]] = {}
        namespace, rest = super().parse_known_args(args, namespace)
        namespace.given = {**self._given, **getattr(namespace, "given", {})}
        return namespace, rest

    def _get_values(self, action: argparse.Action, words: list[str]) -> Any:
        for group in self._action_groups:
            if action.option_strings and action in group._group_actions:
                self._given[action.dest] = "/".join(action.option_strings), group.title or ""
        return super()._get_values(action, words)

    def print_help(self, file: Any = None) -> None:
        console.write(self.format_help().rstrip())


def add_command(commands: Commands, name: str, summary: str,
                run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
    """A command with the options of a scheme, and --json."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")

    add = parser.add_argument_group("scheme (each option overrides the preset)").add_argument
    add("--preset", metavar="NAME", help=f"{', '.join(preset_names())} (default: {PRESET})")
    add("-M", "--tx-antennas", type=whole_number, metavar="M", help="transmit antennas")
    add("-N", "--rx-antennas", type=whole_number, metavar="N", help="receive antennas")
    add("-T", "--slots", type=whole_number, metavar="T",
        help="OFDM symbols (slots) in a codeword; divides M")
    add("-W", "--frame-slots", type=whole_number, metavar="W",
        help="slots from one reference to the next; 0 for one in each burst")
    add("--code", metavar="FAMILY:KEY=VALUE,...",
        help="dpsk, star-qam, duc, mduc, dduc, dicyclic, ostbc, adsm, fe-dsm, dsm, isk, dast or "
             "tast, as in duc:L=16,u=1/3/5/7; WORDS.npy; DESIGN.json; in ber also sm, gsm, blast; "
             "in link, ota and ber for several users stbc-sm, mu-dsm and mu-alamouti")
    add("--basis",
        help="auto, sparse, dense, hybrid:P, random:SEED, gsp:P, BASIS.npy or DESIGN.json")
    add("--alpha", help="static, quasi-static, adaptive or a number from 0 to 1")
    add("--detector", help="auto, paper, locked, joint, blind, msd1:window=2, msd2:window=2 or "
                           "double; in ber also coherent, and for several users mmse and ls")
    add("--fft", type=whole_number, help="FFT length")
    add("--cp", type=whole_number, help="samples of cyclic prefix")
    add("--carriers", type=whole_number, metavar="K", help="data carriers")
    add("--fec", help="none, 1/2, 2/3 or 3/4")
    add("--packet-bytes", type=whole_number, default=1500, metavar="BYTES",
        help="bytes in a packet (default: 1500)")
    return parser


def config_from(args: argparse.Namespace,
                stored: Optional[Mapping[str, Any]] = None) -> link_config:
    """Options override a recording's `stored` scheme one by one, and --preset sets it aside."""
    if not 1 <= args.packet_bytes <= _native.MAX_PAYLOAD_BYTES:
        raise ValueError(f"--packet-bytes must be between 1 and {_native.MAX_PAYLOAD_BYTES}, "
                         f"not {args.packet_bytes}")
    stored = {} if args.preset or not stored else stored
    if not 1 <= getattr(args, "iterations", 1) <= 100:
        raise ValueError(f"--iterations must be between 1 and 100, not {args.iterations}")
    changes = {name: stored.get(name) if getattr(args, name) is None else getattr(args, name)
               for name in link_config().settings()}
    try:
        config = link_config(args.preset or PRESET, **changes)
    except ValueError as refusal:
        note = " (the scheme is the recording's, unless an option overrides it)" if stored else ""
        raise ValueError(f"{refusal}{note}") from None
    if getattr(args, "arq", False):
        if not {"mode", *ignored.OF_MODE_0} & set(args.given):
            args.mode = "auto"
    elif getattr(args, "mode", None) == "auto":
        raise ValueError("--mode auto needs a return path: use link, tx or rx with --arq, or tun")
    if isinstance(getattr(args, "mode", None), int):
        config.burst_samples(1, max(-1, min(args.mode, 1 << 30)))  # refuses, with the list
    files.spare(args.code, args.basis, config.code, config.basis)
    if args.fft and args.carriers is None and not stored and 2 * config.carriers < config.fft:
        usual = link_config(args.preset or PRESET)
        console.warn(f"--fft {config.fft} keeps the preset's {config.carriers} carriers, which "
                     f"then fill {config.carriers / config.fft:.0%} of the band; to widen the "
                     f"signal, add --carriers {usual.carriers * config.fft // usual.fft}")
    return config


def mode_number(text: str) -> Union[int, str]:
    return "auto" if text.strip().lower() == "auto" else whole_number(text)


def add_mode(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--mode", type=mode_number, default=0, metavar="N",
                        help="0 sends the scheme's own code; from 1 up, modes rise from sturdy to "
                             "fast, as diffmimo info lists them; auto follows the channel "
                             "(default: 0, and on a two-way link auto)")


def add_arq(add: Callable[..., Any]) -> None:
    add("--arq", action="store_true", help="use a return path, and send again whatever is lost")


def add_iterations(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--iterations", type=whole_number, default=_native.DEFAULT_ITERATIONS,
                        metavar="N", help="the most passes over a packet "
                                          f"(default: {_native.DEFAULT_ITERATIONS})")


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", type=str.lower, choices=FORMATS,
                        help="of a recording's samples (default: by its name, or else cf32)")


def add_workers(add: Callable[..., Any]) -> None:
    add("--workers", type=whole_number, metavar="J", help="threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster, to do the work instead")


# Option, setting, placeholder, help.
CHANNEL_OPTIONS = (
    ("--doppler", "doppler", "SHIFT", "largest Doppler shift, in cycles a slot"),
    ("--cfo", "cfo_spacings", "OFFSET",
     "frequency offset, in carrier spacings; in ber without OFDM, in cycles a slot"),
    ("--cfo-drift", "cfo_drift", "OFFSET", "width of the offset's random step after each word"),
    ("--sfo-ppm", "sfo_ppm", "PPM", "sample-clock offset"),
    ("--rx-correlation", "rx_correlation", "RHO", "of neighbouring receive antennas"),
    ("--tx-correlation", "tx_correlation", "RHO", "of neighbouring transmit antennas"),
    ("--phase-noise", "phase_noise", "WIDTH", "the oscillator's linewidth, in carrier spacings"),
    ("--iq-gain-db", "iq_gain_db", "DB", "IQ gain imbalance"),
    ("--iq-phase-deg", "iq_phase_deg", "DEGREES", "IQ phase imbalance"),
    ("--dc-offset", "dc_offset", "LEVEL", "DC offset, where full scale is 1"),
    ("--adc-bits", "adc_bits", "BITS", "resolution of the receiver's converter"),
    ("--user-power-db", "user_power_db", "DB", "by which the last user is weaker than the first"),
    ("--user-cfo", "user_cfo", "OFFSET", "users' own offsets run from minus this to plus this"),
    ("--user-delay", "user_delay", "SAMPLES", "by which the last user is later than the first"),
    ("--interference", "interference", "KIND:KEY=VALUE,...",
     "tone, pulse or step (of the gain), joined by +, as in "
     "tone:freq=10.5,level_db=5+pulse:length=160,period=5000"),
    ("--seed", "seed", "S", "of everything random (default: 1)"),
)


def add_channel(parser: argparse.ArgumentParser, model: str) -> Callable[..., Any]:
    """Returns the group's add_argument, since --snr differs between commands."""
    add = parser.add_argument_group("channel").add_argument
    add("--channel", default=model, metavar="MODEL",
        help="awgn, rayleigh, rician:K=4, multipath:taps=10, mmwave:speed=5, tdl-a:spread_ns=100 "
             "to tdl-e, tgn-a to tgn-f, measured:FILE.npy or csi:FILE.npy "
             f"(default: {model})")
    add("--rate", type=bounded(1e3, 1e12, "Hz"), metavar="HZ",
        help="samples a second. With it, --doppler, --cfo, --cfo-drift, --phase-noise and "
             "--user-cfo are in Hz, and rates are shown in Mbit/s")
    defaults = _native.channel_settings()
    readers: dict[type, Callable[[str], Any]] = {int: whole_number, float: number, str: str}
    for option, name, placeholder, summary in CHANNEL_OPTIONS:
        add(option, dest=name, default=defaults[name], metavar=placeholder, help=summary,
            type=frequency if name in units.IN_HERTZ else readers[type(defaults[name])])
    return add


def channel_from(args: argparse.Namespace) -> dict[str, Any]:
    """With --rate its frequencies have their names in Hz, for units.normalised()."""
    files.spare(args.channel)
    channel = {"model": args.channel, "snr_db": args.snr}
    for option, name, _, _ in CHANNEL_OPTIONS:
        value = getattr(args, name)
        if isinstance(value, Hertz) and not args.rate:
            raise ValueError(f"{option} in Hz needs --rate, the samples a second")
        channel[units.IN_HERTZ.get(name, name) if args.rate else name] = value
    return channel


def warn_of_units(args: argparse.Namespace, config: link_config) -> None:
    """A bare number that is next to nothing in Hz was likely meant in the unit without --rate."""
    for option, name, _, _ in CHANNEL_OPTIONS:
        value = getattr(args, name)
        if args.rate and name in units.IN_HERTZ and not isinstance(value, Hertz):
            unit = units.unit_hz(name, config, args.rate)
            if 0 < abs(value) <= min(0.001 * unit, 12 if name == "cfo_spacings" else 0.1):
                console.warn(f"with --rate, {option} {value:g} is {value:g} Hz; without it, it "
                             f"would be {units.prefixed(value * unit, 'Hz')}")


def air_from(args: argparse.Namespace, config: link_config) -> dict[str, Any]:
    """The settings of a channel_model."""
    warn_of_units(args, config)
    return units.normalised(channel_from(args), config, args.rate)
