# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands need of any radio."""
import abc
import argparse
from typing import Any, Optional, Sequence


def for_each_channel(option: str, values: Sequence[Any], channels: int) -> list[Any]:
    if len(values) not in (1, channels):
        raise ValueError(f"{option} has {len(values)} values; give 1, or {channels} for as many "
                         "channels")
    return list(values) * (channels // len(values))


class Device(abc.ABC):
    """One direction of a radio. `side` is "tx" or "rx", and `block` its sink or source."""
    KIND: str
    block: Any

    def __init__(self, option: str, side: str, address: str, channels: int,
                 args: argparse.Namespace) -> None:
        if args.freq is None:
            raise ValueError(f"{option} needs --freq, a frequency that you may use; none is "
                             "assumed")
        self.side, self.address, self._channels = side, address, range(channels)
        self._freq, self._lo_offset = args.freq, args.lo_offset

    def _choose_ports(self, ports: str, known_on: Any) -> list[str]:
        """`known_on` lists a channel's connectors, whose names are matched in any case."""
        names = for_each_channel(f"--{self.side}-port", ports.split(","), len(self._channels))
        return [{each.lower(): each for each in known_on(channel)}.get(name.lower(), name)
                for channel, name in enumerate(map(str.strip, names))]

    def check_gain(self, gain: float, channel: int = 0) -> None:
        lowest, highest = self.gain_range(channel)
        if not lowest <= gain <= highest:
            raise ValueError(f"the {self.side} gain must be between {lowest:g} and {highest:g} dB "
                             f"on this {self.KIND}, not {gain:g}")

    def set_gain(self, gains: Optional[Sequence[float]]) -> None:
        if gains is None:
            lowest, highest = self.gain_range(0)
            gains = [lowest if self.side == "tx" else (lowest + highest) / 2]
        for channel, gain in enumerate(
                for_each_channel(f"--{self.side}-gain", gains, len(self._channels))):
            self.check_gain(gain, channel)
            self._set_gain(channel, gain)

    def settings(self) -> dict[str, Any]:
        return {"device": self.address, "freq": self.freq, "rate": self.rate,
                "gains_db": [self.block.get_gain(channel) for channel in self._channels],
                "ports": [self.block.get_antenna(channel) for channel in self._channels]}

    @abc.abstractmethod
    def gain_range(self, channel: int) -> tuple[float, float]: ...

    @abc.abstractmethod
    def _set_gain(self, channel: int, gain: float) -> None: ...

    @abc.abstractmethod
    def align_time(self) -> None:
        """Resets the clock, so it must come before anything is timed."""

    @abc.abstractmethod
    def open_stream(self) -> None:
        """A flowgraph would do this in a thread of its own, and hang if the radio refused."""

    @abc.abstractmethod
    def check_tuning(self) -> None: ...

    @abc.abstractmethod
    def now(self) -> float: ...

    @property
    @abc.abstractmethod
    def freq(self) -> float: ...

    @property
    @abc.abstractmethod
    def rate(self) -> float: ...
