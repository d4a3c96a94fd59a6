# SPDX-License-Identifier: GPL-3.0-or-later
"""The second thing that an experiment varies: its name, and the settings at each of its values."""
import os
from typing import Any, Iterable, Mapping, Optional, Sequence, Union

from .._native import link_config

Settings = dict[str, Any]
Sweep = tuple[str, Sequence[Any]]
AnySweep = Union[tuple[str, Iterable[Any]], Mapping[str, Iterable[Any]]]

# The command line's names for settings.
ALIASES = {"m": "tx_antennas", "n": "rx_antennas", "t": "slots", "w": "frame_slots",
           "cfo": "cfo_spacings", "snr": "snr_db", "channel": "model"}

# Options of a code or a detector that can be swept by their own name.
OPTION_OWNERS = {"users": "code", "window": "detector", "search": "detector"}

# Those of the channel's models.
MODEL_OPTIONS = ("taps", "k", "speed", "freq", "rate", "paths", "elements", "spread_ns", "los",
                 "interval")


def plain(value: Any) -> Any:
    """NumPy's numbers, whole floats and paths as JSON should have them."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def usual_name(name: str) -> str:
    name = name.strip().lower().replace("-", "_")
    return ALIASES.get(name, name)


def read_sweep(sweep: AnySweep) -> Sweep:
    pairs: list[Any] = list(sweep.items()) if isinstance(sweep, Mapping) else [sweep]
    if (len(pairs) != 1 or isinstance(pairs[0], str) or len(pairs[0]) != 2
            or isinstance(pairs[0][1], str) or not isinstance(pairs[0][1], Iterable)):
        raise TypeError('sweep must be one name and its values, as ("doppler", [0, 0.01])')
    name, values = pairs[0]
    if (name := usual_name(name)) == "snr_db":
        raise ValueError("SNR is always swept; give its values as snr_db, or with --snr")
    return name, [plain(value) for value in values]


def family_of(text: str) -> str:
    """Of family:key=value,..."""
    return text.partition(":")[0].strip().lower()


def option_of(text: str, key: str) -> Optional[str]:
    pairs = (item.partition("=") for item in text.partition(":")[2].split(","))
    return next((value.strip() for name, _, value in pairs if name.strip().lower() == key), None)


def with_option(text: str, key: str, value: Any) -> str:
    """family:key=value,... with one key set."""
    family, _, options = text.partition(":")
    kept = [item for item in options.split(",")
            if item and item.partition("=")[0].strip().lower() != key.lower()]
    return f"{family}:{','.join([*kept, f'{key}={value}'])}"


def swept(scheme: Settings, channel: Settings, name: str, value: Any) -> tuple[Settings, Settings]:
    """code.KEY, detector.KEY and channel.KEY are options of those."""
    owner, _, key = name.rpartition(".")
    if (owner := owner or OPTION_OWNERS.get(name, "")) in ("code", "detector"):
        text = scheme[owner] if scheme[owner] != "auto" else link_config(**scheme).detector
        return {**scheme, owner: with_option(text, key, value)}, channel
    if owner == "channel" or name in MODEL_OPTIONS:
        return scheme, {**channel, "model": with_option(channel["model"], key, value)}
    if name == "antennas":
        return {**scheme, "tx_antennas": value, "rx_antennas": value}, channel
    if name in scheme:
        return {**scheme, name: value}, channel
    if name in channel:
        return scheme, {**channel, name: value}
    known = [*scheme, "antennas", *channel, *OPTION_OWNERS, *MODEL_OPTIONS, "iterations", "mode"]
    raise ValueError(f"'{name}' cannot be swept; choose from {', '.join(known)}, code.KEY, "
                     "detector.KEY and channel.KEY")
