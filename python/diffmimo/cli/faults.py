# SPDX-License-Identifier: GPL-3.0-or-later
"""The summary's rows for what the receiver found wrong with the air or the radio."""
from collections.abc import Mapping
from typing import Any, Optional

from ..lab.units import describe_offset
from .console import counted

MOST_CFO_SPACINGS = 12
FAULT_ROWS = ("range", "spectrum", "antennas", "tones", "pulses", "gain")


def describe_faults(stats: Mapping[str, Any], spacing_hz: Optional[float]) -> dict[str, str]:
    rows = {}
    if stats["far_frames"]:
        rows["range"] = (f"{counted(stats['far_frames'], 'burst')} came with a frequency offset of "
                         f"{describe_offset(stats['far_cfo_spacings'], 1, spacing_hz)}, beyond the "
                         f"range of {MOST_CFO_SPACINGS}")
    if stats["inverted_frames"]:
        rows["spectrum"] = (f"inverted in {counted(stats['inverted_frames'], 'burst')}: "
                            "I and Q are swapped")
    if stats["out_of_step_frames"]:
        rows["antennas"] = (f"out of step in {counted(stats['out_of_step_frames'], 'burst')}: "
                            f"{stats['out_of_step']}")
    if stats["tones"]:
        which = "at" if stats["tones"] == 1 else "the strongest at"
        rows["tones"] = (f"{counted(stats['tones'], 'tone')} cancelled, {which} "
                         f"{describe_offset(stats['tone_spacings'], 1, spacing_hz)}")
    if stats["pulses"]:
        rows["pulses"] = f"{counted(stats['pulses'], 'pulse')} erased, counting each antenna"
    if stats["gain_steps"]:
        rows["gain"] = (f"{counted(stats['gain_steps'], 'step')} within bursts levelled, "
                        "counting each antenna")
    return rows
