# SPDX-License-Identifier: GPL-3.0-or-later
"""The info command: a scheme's rates, overhead and distances."""
import argparse
from typing import Any, Union

from .. import _native, link_config, simd_target
from ..lab.plotting import PLOT_FORMATS, plot_constellation
from ..lab.units import describe_ofdm
from . import console, documents, ignored, numbers, options

# More values than this in a long run count as a constellation without bound.
MOST_VALUES = 70_000

# How the names of figures that are whole numbers start.
COUNTS = ("active", "multiplications", "users", "block", "round", "reference_slots")


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "info", "Show a scheme's rates and distances.", info)
    parser.add_argument("--plot", metavar="FILE",
                        help="draw the values that the antennas send, as .png, .svg or .pdf")
    parser.add_argument("--rate", type=numbers.frequency, default=1e6, metavar="HZ",
                        help="samples a second, for the modes' Mbit/s (default: 1M)")


def describe_scheme(config: link_config, mode: Union[int, str] = 0) -> str:
    if isinstance(mode, str):
        return f"{config.tx_antennas}x{config.rx_antennas}, mode {mode}"
    if mode:
        rung = config.modes()[mode]
        return (f"{config.tx_antennas}x{config.rx_antennas}, mode {mode}: "
                f"{console.counted(rung['streams'], 'stream')} of {rung['modulation']}, "
                f"fec {rung['fec']}")
    code = config.code if len(config.code) <= 48 else config.code[:45] + "..."
    return (f"{config.tx_antennas}x{config.rx_antennas}, {code}, {config.basis} basis, "
            f"fec {config.fec}, {config.detector} detector")


def measure(config: link_config, packet_bytes: int, points: list[complex]) -> dict[str, Any]:
    samples = config.burst_samples(packet_bytes)
    return {
        **config.settings(),
        "bits_per_word": config.bits_per_word,
        "med": config.med,
        "diversity_product": config.diversity_product,
        **{name: int(value) if value and name.startswith(COUNTS) else value
           for name, value in _native.code_figures(config, packet_bytes).items()},
        "constellation_size": len(points) if len(points) < MOST_VALUES else None,
        "packet_bytes": packet_bytes,
        "burst_samples": samples,
        "burst_slots": samples // (config.fft + config.cp),
        "bits_per_sample": 8 * packet_bytes / samples,
        "simd": simd_target(),
    }


def measure_modes(config: link_config, packet_bytes: int, rate: float) -> list[dict[str, Any]]:
    """Rates are after all overhead, for packets of this length back to back."""
    if not 1 <= rate <= 1e10:
        raise ValueError(f"--rate must be between 1 and 10G samples a second, not {rate:g}")
    modes = config.modes()
    for mode in modes:
        samples = config.burst_samples(packet_bytes, mode["mode"])
        mode["bits_per_sample"] = 8 * packet_bytes / samples
        mode["mbit_per_s"] = mode["bits_per_sample"] * rate / 1e6
    return modes


def ladder_table(modes: list[dict[str, Any]], rate: float) -> str:
    speed = f"Mbit/s at {rate / 1e6:g} MS/s"
    lines = [f"mode  streams  symbols    fec   bits a carrier  SNR needed  {speed}"]
    for mode in modes:
        snr = "" if mode["snr_db"] is None else f"{mode['snr_db']:.1f} dB"
        symbols = mode["modulation"] if mode["mode"] else "the code"
        lines.append(f"{mode['mode']:4}  {mode['streams']:7}  {symbols:9}  {mode['fec']:4}  "
                     f"{mode['bits_per_carrier']:14.2f}  {snr:>10}  "
                     f"{mode['mbit_per_s']:{len(speed)}.2f}")
    if any(mode["snr_db"] is not None for mode in modes):
        lines.append("SNR needed: for 10 % loss of 1500-byte packets in multipath:taps=10, "
                     "on 52 of 64 carriers.")
    return "\n".join(lines)


def uplink_rows(values: dict[str, Any]) -> list[tuple[str, str]]:
    return [
        ("antennas", "{users} x {tx_antennas} transmit, {rx_antennas} receive"),
        ("code", "{code}"),
        ("block", "{block_bits:,} bits of all users in {block_slots} slots, "
                  "{bits_per_carrier:.3g} in a slot"),
        ("distance", "squared MED {med:.4g}, least determinant {min_determinant:.4g}"),
        ("cost", "{multiplications_e:,} complex multiplications a block by paper E"
         if values["multiplications_e"] else "not given by the papers"),
        ("round", "{round_slots:,} slots; {reference_overhead:.1%} of those after the header are "
                  "training and reference"),
        ("OFDM", "{ofdm}"),
        ("fec", "{fec}"),
        ("receiver", "{detector} detector, {simd} kernels"),
        ("packet", "{packet_bytes:,} bytes in {burst_slots:,} slots, {burst_samples:,} samples"),
        ("rate", "{speed}{bits_per_sample:.2f} bit/s/Hz for each user after all overhead"),
    ]


def info(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    ignored.check_link(args, config)
    points = _native.sent_values(config, MOST_VALUES)
    paths, title = [args.plot] if args.plot else [], describe_scheme(config).partition(", fec")[0]
    documents.check(paths, PLOT_FORMATS)
    documents.save(paths, lambda kind: documents.picture(plot_constellation(points, title), kind))
    values = measure(config, args.packet_bytes, points)
    values.update(why_one_pass=config.why_one_pass(args.packet_bytes),
                  modes=measure_modes(config, args.packet_bytes, args.rate))

    def known(text: str, *names: str) -> str:
        return text if all(values[name] is not None for name in names) else ""

    reference = console.counted(values.get("reference_slots", 0), "slot")
    word = values["bits_per_carrier"] * config.slots
    rows = uplink_rows(values) if config.is_uplink else [
        ("antennas", "{tx_antennas} transmit, {rx_antennas} receive"),
        ("code", "{code}"),
        ("basis", "{basis}"),
        ("word", f"{word:.4g} bits in " + console.counted(config.slots, "slot")),
        ("sends", "on {active_antennas} of {tx_antennas} antennas at a time, "
         + (known("{constellation_size:,} distinct values", "constellation_size")
            or "ever new values")),
        ("distance", "squared MED {med:.4g}"),
        ("diversity", "product {diversity_product:.4g}"
         + known(", sum {diversity_sum:.4g}", "diversity_sum")
         + known(", average product {average_product:.4g}", "average_product")
         + known(", modified product {modified_diversity_product:.5g}",
                 "modified_diversity_product")),
        ("cost", (known("{multiplications_b:,} real multiplications a word by paper B",
                        "multiplications_b") or "not given by the papers")
         + known(", {multiplications_c:,} by paper C", "multiplications_c")),
        ("reference", reference + (" in every {frame_slots}" if config.frame_slots
                                   else ", once in each burst")
         + "; {reference_overhead:.1%} of the slots after the header"),
        ("OFDM", "{ofdm}"),
        ("fec", "{fec}"),
        ("receiver", "{detector} detector, alpha {alpha}, {simd} kernels"),
        ("passes", "one, as {why_one_pass}" if values["why_one_pass"]
         else f"up to {_native.DEFAULT_ITERATIONS}, while a packet's CRC fails"),
        ("burst", "{packet_bytes:,} bytes in {burst_slots:,} slots, {burst_samples:,} samples"),
        ("rate", "{speed}{bits_per_sample:.2f} bit/s/Hz after all overhead"),
    ]
    rate = args.rate if "rate" in args.given else None
    units = {"ofdm": describe_ofdm(values, rate),
             "speed": f"{values['bits_per_sample'] * rate / 1e6:.4g} Mbit/s, " if rate else ""}
    text = console.as_rows((label, text.format(**values, **units)) for label, text in rows)
    console.write(console.as_json(values) if args.json
                  else f"{text}\n\n{ladder_table(values['modes'], args.rate)}")
    return 0
