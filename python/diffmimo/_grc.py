# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives GNU Radio Companion a value for a Link Config block while it is being edited.

If a variable has no value, GRC shrinks the ports that depend on it and deletes their wires.
"""
import re
from types import SimpleNamespace
from typing import Any

from ._native import link_config, plain_receiver

_last_good: dict[str, link_config] = {}


def link(name: str, strict: bool, preset: str, **settings: Any) -> Any:
    """The link. If it cannot work and `strict` is false, a stand-in for ports and variables."""
    try:
        config = link_config(preset, **settings)
        # It refuses what only the simulator can run.
        plain_receiver(config, 1)
        _last_good[name] = config
        return config
    except (ValueError, TypeError):
        if strict:
            raise
    last = _last_good.get(name) or link_config()
    try:
        base = link_config(preset)
    except (ValueError, TypeError):
        base = last

    def size(key: str) -> int:
        given = getattr(base, key) if settings[key] is None else settings[key]
        most = 8192 if key == "carriers" else 1024
        return given if type(given) is int and 1 <= given <= most else int(getattr(last, key))

    users = re.search(r"users\s*=\s*([1-9]\d?)\b", str(settings["code"]), re.IGNORECASE)
    sizes = {key: size(key) for key in ("tx_antennas", "rx_antennas", "carriers")}
    return SimpleNamespace(**{**last.settings(), **sizes},
                           users=int(users[1]) if users else last.users,
                           is_uplink=bool(users) or last.is_uplink)
