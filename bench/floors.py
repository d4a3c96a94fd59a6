# SPDX-License-Identifier: GPL-3.0-or-later
"""That no mode has an error floor, and that short packets need no more SNR than long ones."""
from gnuradio import diffmimo

from thresholds import losses, threshold

MARGIN_DB = 8
PACKETS, MOST_LOST = 3000, 2
SHORT_BYTES, SHORT_PACKETS = 64, 600

# The standard error of a difference of two thresholds is about this.
SHORT_ALLOWANCE_DB = 0.25

# Not those that the thresholds were measured on.
FIRST_PACKET = 10_000


def has_no_floor(link: diffmimo.link_config, mode: int, snr_db: float) -> bool:
    snr_db += MARGIN_DB
    lost = round(PACKETS * losses(link, FIRST_PACKET, PACKETS, mode=mode, snr_db=snr_db))
    print(f"mode {mode:2}: {lost} of {PACKETS} lost at {snr_db:.1f} dB: "
          f"{'met' if lost <= MOST_LOST else 'MISSED'}", flush=True)
    return lost <= MOST_LOST


def suits_short_packets(link: diffmimo.link_config, mode: int, snr_db: float) -> bool:
    excess = threshold(link, SHORT_PACKETS, mode=mode, packet_bytes=SHORT_BYTES) - snr_db
    print(f"mode {mode:2}: {SHORT_BYTES}-byte packets need {excess:+.1f} dB: "
          f"{'met' if excess <= SHORT_ALLOWANCE_DB else 'MISSED'}", flush=True)
    return excess <= SHORT_ALLOWANCE_DB


def check(preset: str) -> bool:
    print(preset)
    link = diffmimo.link_config(preset)
    return all([holds(link, mode["mode"], mode["snr_db"])
                for holds in (has_no_floor, suits_short_packets) for mode in link.modes()])


def run() -> bool:
    return all([check("2x2"), check("4x4")])
