# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and sets up a radio through gr-soapy."""
import argparse
import re
import time

from .device import Device
from .streams import attempt

# Cheap synthesisers have coarse steps. This is within the receiver's range at any usual rate.
FREQ_TOLERANCE_HZ = 1000


class SoapyRadio(Device):
    """gr-soapy gives it no timed bursts, and tells of lost samples only by printing sO or sU."""
    KIND = "SoapySDR radio"

    def __init__(self, side: str, address: str, channels: int, args: argparse.Namespace) -> None:
        super().__init__("--soapy", side, address, channels, args)
        if not re.search(r"(^|,)\s*driver\s*=\s*[^\s,]", address):
            raise ValueError("--soapy must name its driver, as in driver=hackrf; SoapySDR would "
                             "take any radio that it finds")
        try:
            from gnuradio import soapy
        except ImportError as failure:
            raise ValueError(f"--soapy needs GNU Radio's gr-soapy: {failure}") from None
        tuning = f"OFFSET={self._lo_offset:f}" if self._lo_offset else ""
        with attempt(f"open {channels} {side} channels of the SoapySDR radio '{address}'",
                     ValueError):
            self.block = (soapy.sink if side == "tx" else soapy.source)(
                address, "fc32", channels, "", "", [tuning], [""])
        with attempt(f"set up the SoapySDR radio '{address}'", ValueError):
            self._set_up(args)
        self.set_gain(getattr(args, f"{side}_gain"))
        self._opened = time.monotonic()

    def _set_up(self, args: argparse.Namespace) -> None:
        """A driver passes over a setting that it lacks, so those are read back."""
        for option, name in (("clock_source", "clock_source"), ("time_source", "time_source"),
                             (f"{self.side}_subdev", "frontend_mapping")):
            if value := getattr(args, option):
                getattr(self.block, f"set_{name}")(value)
                if not getattr(self.block, f"get_{name}")():
                    raise ValueError(f"it has no choice of --{option.replace('_', '-')}")
        if ports := getattr(args, f"{self.side}_port"):
            for channel, port in enumerate(self._choose_ports(ports, self.block.list_antennas)):
                self.block.set_antenna(channel, port)
        for channel in self._channels:
            self.block.set_sample_rate(channel, args.rate)
            self.block.set_frequency(channel, self._freq)
            if self.side == "rx" and self.block.has_gain_mode(channel):
                self.block.set_gain_mode(channel, False)

    def gain_range(self, channel: int) -> tuple[float, float]:
        span = self.block.get_gain_range(channel)
        return span.minimum(), span.maximum()

    def _set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(channel, gain)

    def align_time(self) -> None:
        """Nothing is timed."""

    def open_stream(self) -> None:
        with attempt(f"stream {len(self._channels)} {self.side} channels"):
            self.block.start()
            self.block.stop()
        self._opened = time.monotonic()

    def check_tuning(self) -> None:
        for actual in map(self.block.get_frequency, self._channels):
            if abs(actual - self._freq) > FREQ_TOLERANCE_HZ:
                raise ValueError(f"the {self.KIND} cannot tune to {self._freq / 1e6:g} MHz; the "
                                 f"nearest is {actual / 1e6:g} MHz")

    def now(self) -> float:
        """By the host's clock, from just before the stream starts."""
        return time.monotonic() - self._opened

    @property
    def freq(self) -> float:
        return float(self.block.get_frequency(0))

    @property
    def rate(self) -> float:
        return float(self.block.get_sample_rate(0))
