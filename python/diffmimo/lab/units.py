# SPDX-License-Identifier: GPL-3.0-or-later
"""Hertz, for a user who states the sample rate.

The modem knows no rate. It counts offsets in carrier spacings, rate / fft, and Doppler in cycles a
slot, rate / (fft + cp).
"""
import math
from typing import Any, Mapping, Optional

from .._native import link_config
from .sweep import Settings, family_of, option_of, with_option

# The channel's settings that are frequencies, and their names in Hz.
IN_HERTZ = {"cfo_spacings": "cfo_hz", "cfo_drift": "cfo_drift_hz", "user_cfo": "user_cfo_hz",
            "phase_noise": "phase_noise_hz", "doppler": "doppler_hz"}
FLAT_MODELS = ("awgn", "rayleigh", "rician")


def prefixed(value: float, unit: str, sign: str = "") -> str:
    """As in 26.56 kHz."""
    value = float(f"{value:.4g}") or 0.0
    steps = min(3, max(0, int(math.log10(abs(value)) // 3))) if value else 0
    return f"{value / 1000**steps:{sign}.4g} {('', 'k', 'M', 'G')[steps]}{unit}"


def describe_offset(spacings: float, digits: int, spacing_hz: Optional[float]) -> str:
    text = f"{round(spacings, digits) or 0.0:+.{digits}f} carrier spacings"
    return f"{prefixed(round(spacings * spacing_hz), 'Hz', '+')}, {text}" if spacing_hz else text


def describe_ofdm(scheme: Mapping[str, Any], rate: Optional[float] = None) -> str:
    text = "{carriers} of {fft} carriers, prefix {cp}".format(**scheme)
    if not rate:
        return text
    spacing = rate / scheme["fft"]
    return (f"{text}; at {prefixed(rate, 'S/s')}, {prefixed(spacing, 'Hz')} apart and "
            f"{prefixed((scheme['carriers'] + 1) * spacing, 'Hz')} wide")


def unit_hz(name: str, link: link_config, rate: float, without_ofdm: bool = False) -> float:
    """What 1 of a setting is. The simulator's flat channels count offsets in cycles a slot too."""
    return rate / (link.fft + link.cp if without_ofdm or name == "doppler" else link.fft)


def takes_rate(model: str) -> bool:
    """Whether a model counts in seconds. tgn-a has one path, so no delays."""
    family = family_of(model)
    if family in ("measured", "csi"):
        return bool(option_of(model, "times") or option_of(model, "interval"))
    return family != "tgn-a" and family.startswith(("tdl-", "tgn-", "mmwave"))


def normalised(channel: Settings, link: link_config, rate: Optional[float],
               bare_words: bool = False) -> Settings:
    """The channel as the modem takes it, from one whose frequencies are in Hz at this rate."""
    if not rate:
        return channel
    air = dict(channel)
    without_ofdm = bare_words and family_of(air["model"]) in FLAT_MODELS
    limits = {"cfo_spacings": link.fft / 2, "cfo_drift": 1, "phase_noise": 1}
    for name, in_hertz in IN_HERTZ.items():
        value, unit = air.pop(in_hertz), unit_hz(name, link, rate, without_ofdm)
        most = limits.get(name, 0.5) * unit
        if isinstance(value, str) or not abs(value) <= most:
            raise ValueError(f"{in_hertz} must be a number within {prefixed(most, 'Hz')} of 0 at "
                             f"{prefixed(rate, 'S/s')}, not {value}")
        air[name] = value / unit
    if takes_rate(air["model"]) and option_of(air["model"], "rate") is None:
        air["model"] = with_option(air["model"], "rate", f"{rate:.12g}")
    return air
