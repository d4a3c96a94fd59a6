# SPDX-License-Identifier: GPL-3.0-or-later
"""The info command: a scheme's rates, overhead and distances."""
import argparse
from typing import Any

from .. import link_config, simd_target
from . import console, options


def add_commands(commands: options.Commands) -> None:
    options.add_command(commands, "info", "Show a scheme's rates, overhead and distances.", info)


def describe_scheme(config: link_config) -> str:
    code = config.code if len(config.code) <= 48 else config.code[:45] + "..."
    return (f"{config.tx_antennas}x{config.rx_antennas}, {code}, {config.basis} basis, "
            f"fec {config.fec}, {config.detector} detector")


def measure(config: link_config, packet_bytes: int) -> dict[str, Any]:
    samples = config.burst_samples(packet_bytes)
    return {
        **config.settings(),
        "bits_per_word": config.bits_per_word,
        "bits_per_carrier": config.bits_per_word / config.slots,
        "med": config.med,
        "diversity_product": config.diversity_product,
        "packet_bytes": packet_bytes,
        "burst_samples": samples,
        "burst_slots": samples // (config.fft + config.cp),
        "bits_per_sample": 8 * packet_bytes / samples,
        "simd": simd_target(),
    }


def info(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    values = measure(config, args.packet_bytes)
    reference = console.counted(config.tx_antennas, "slot")
    rows = [
        ("antennas", "{tx_antennas} transmit, {rx_antennas} receive"),
        ("code", "{code}"),
        ("basis", "{basis}"),
        ("word", "{bits_per_word} bits in " + console.counted(config.slots, "slot")),
        ("distance", "squared MED {med:.4g}, diversity product {diversity_product:.4g}"),
        ("reference", reference + (" in every {frame_slots}" if config.frame_slots
                                   else ", once in each burst")),
        ("OFDM", "{carriers} of {fft} carriers, prefix {cp}"),
        ("fec", "{fec}"),
        ("receiver", "{detector} detector, alpha {alpha}, {simd} kernels"),
        ("burst", "{packet_bytes:,} bytes in {burst_slots:,} slots, {burst_samples:,} samples"),
        ("rate", "{bits_per_sample:.2f} bit/s/Hz after all overhead"),
    ]
    console.write(console.as_json(values) if args.json
                  else console.as_rows((label, text.format(**values)) for label, text in rows))
    return 0
