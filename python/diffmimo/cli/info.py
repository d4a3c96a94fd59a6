# SPDX-License-Identifier: GPL-3.0-or-later
"""The info command: a scheme's rates, overhead and distances."""
import argparse
from typing import Any

from .. import _native, link_config, simd_target
from ..lab.plotting import PLOT_FORMATS, plot_constellation
from . import console, documents, ignored, options

# More values than this in a long run count as a constellation without bound.
MOST_VALUES = 70_000

# How the names of figures that are whole numbers start.
COUNTS = ("active", "multiplications", "users", "block", "round", "reference_slots")


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "info", "Show a scheme's rates and distances.", info)
    parser.add_argument("--plot", metavar="FILE",
                        help="draw the values that the antennas send, as .png, .svg or .pdf")


def describe_scheme(config: link_config) -> str:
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
        ("OFDM", "{carriers} of {fft} carriers, prefix {cp}"),
        ("fec", "{fec}"),
        ("receiver", "{detector} detector, {simd} kernels"),
        ("packet", "{packet_bytes:,} bytes in {burst_slots:,} slots, {burst_samples:,} samples"),
        ("rate", "{bits_per_sample:.2f} bit/s/Hz for each user after all overhead"),
    ]


def info(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    ignored.check_link(args, config)
    points = _native.sent_values(config, MOST_VALUES)
    paths, title = [args.plot] if args.plot else [], describe_scheme(config).partition(", fec")[0]
    documents.check(paths, PLOT_FORMATS)
    documents.save(paths, lambda kind: documents.picture(plot_constellation(points, title), kind))
    values = measure(config, args.packet_bytes, points)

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
        ("OFDM", "{carriers} of {fft} carriers, prefix {cp}"),
        ("fec", "{fec}"),
        ("receiver", "{detector} detector, alpha {alpha}, {simd} kernels"),
        ("burst", "{packet_bytes:,} bytes in {burst_slots:,} slots, {burst_samples:,} samples"),
        ("rate", "{bits_per_sample:.2f} bit/s/Hz after all overhead"),
    ]
    console.write(console.as_json(values) if args.json
                  else console.as_rows((label, text.format(**values)) for label, text in rows))
    return 0
