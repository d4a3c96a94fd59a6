# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and sets up USRPs, and reads back what they really do."""
import argparse
import ctypes
import os
import re
import time
from typing import Any, Sequence

from .._paths import NO_VIRTUAL_USRP, UHD_MODULES
from ..cli.console import warn
from ..lab.sweep import MODEL_OPTIONS
from . import streams
from .device import Device
from .soapy import SoapyRadio

BURST_TAG = "burst_len"
VIRTUAL_MODULE = UHD_MODULES / "libdiffmimo-virtual-usrp.so"
WHY_NO_VIRTUAL = f"not built: {NO_VIRTUAL_USRP or f'there is no {VIRTUAL_MODULE}'}"
LOCK_PATIENCE_S = 5


def load_uhd(virtual: bool) -> Any:
    """Importing gr-uhd looks for no radio."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        from gnuradio import uhd
    except ImportError as failure:
        raise ValueError(f"--usrp needs GNU Radio's gr-uhd: {failure}") from None
    if virtual:
        if not VIRTUAL_MODULE.exists():
            raise ValueError(f"the virtual USRP is {WHY_NO_VIRTUAL}")
        ctypes.CDLL(str(VIRTUAL_MODULE))
    return uhd


def with_channel_keys(address: str) -> str:
    """UHD allows one = in an argument, so channel=multipath:taps=4 becomes channel.taps=4."""
    address = re.sub(r"((?:^|,)\s*channel\s*=[^,:]*):(?=[^,]*=)", r"\1,channel.", address)
    options = "|".join((*MODEL_OPTIONS, "gain_db", "times", "carriers", "fft"))
    return re.sub(rf"(?i),\s*(?=(?:{options})\s*=)", ",channel.", address)


class Radio(Device):
    """One direction of a USRP, or of several that share a clock."""
    KIND = "USRP"

    def __init__(self, side: str, address: str, channels: int, args: argparse.Namespace) -> None:
        super().__init__("--usrp", side, address, channels, args)
        virtual = "type=virtual" in address.replace(" ", "").split(",")
        self._uhd = load_uhd(virtual)
        with streams.attempt(f"open the USRP '{address}'"):
            if virtual and re.search(r"\bchannel\s*=[^,]*:", address):
                address = with_channel_keys(address)
            stream = self._uhd.stream_args(cpu_format="fc32", channels=list(self._channels))
            self.block = (self._uhd.usrp_sink(address, stream, BURST_TAG) if side == "tx" else
                          self._uhd.usrp_source(address, stream))
        with streams.attempt(f"set up {channels} {side} channels of the USRP"):
            self._set_references(args)
            if subdev := getattr(args, f"{side}_subdev"):
                self.block.set_subdev_spec(subdev, self._uhd.ALL_MBOARDS)
            self.block.set_samp_rate(args.rate)
            if ports := getattr(args, f"{side}_port"):
                for channel, port in enumerate(self._choose_ports(ports, self.block.get_antennas)):
                    self.block.set_antenna(port, channel)
            self._tune()
            # The range of gains can depend on the frequency.
            self.set_gain(getattr(args, f"{side}_gain"))

    def _set_references(self, args: argparse.Namespace) -> None:
        boards = self.block.get_num_mboards()
        for board in range(boards):
            if args.clock_source:
                self.block.set_clock_source(args.clock_source, board)
            if args.time_source:
                self.block.set_time_source(args.time_source, board)
        if boards > 1 and "internal" in (self.block.get_clock_source(boards - 1),
                                         self.block.get_time_source(boards - 1)):
            raise ValueError(f"{boards} devices need one 10 MHz reference and one PPS; connect "
                             "them, and give --clock-source external --time-source external")
        for board in range(boards):
            if (self.block.get_clock_source(board) != "internal"
                    and "ref_locked" in self.block.get_mboard_sensor_names(board)):
                self._await_lock(self.block.get_mboard_sensor, "ref_locked", board,
                                 f"device {board} did not lock to its reference; check the 10 MHz")

    @staticmethod
    def _await_lock(sensor: Any, name: str, index: int, complaint: str) -> None:
        deadline = time.monotonic() + LOCK_PATIENCE_S
        while not sensor(name, index).to_bool():
            if time.monotonic() > deadline:
                raise OSError(complaint)
            time.sleep(0.01)

    def _tune(self) -> None:
        for channel in self._channels:
            self.block.set_center_freq(self._uhd.tune_request(self._freq, self._lo_offset), channel)
            if "lo_locked" in self.block.get_sensor_names(channel):
                self._await_lock(self.block.get_sensor, "lo_locked", channel,
                                 f"the oscillator of {self.side} channel {channel} did not lock")

    def gain_range(self, channel: int) -> tuple[float, float]:
        span = self.block.get_gain_range(channel)
        return span.start(), span.stop()

    def _set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(gain, channel)

    def align_time(self) -> None:
        with streams.attempt("find the PPS; check --time-source"):
            if self.block.get_num_mboards() > 1:
                self.block.set_time_unknown_pps(self._uhd.time_spec(0.0))

    def open_stream(self) -> None:
        streams.open_stream(self.block)

    def check_tuning(self) -> None:
        streams.check_lo_offset(self.block, self._lo_offset)
        streams.check_frequency(self.block, self._freq, self._lo_offset)

    def now(self) -> float:
        return float(self.block.get_time_now().get_real_secs())

    @property
    def rate(self) -> float:
        return float(self.block.get_samp_rate())

    @property
    def freq(self) -> float:
        return float(self.block.get_center_freq(0))


def open_radio(side: str, channels: int, args: argparse.Namespace, second: bool = False) -> Device:
    """That of --usrp or --soapy; the `second` is that of --rx-usrp or --rx-soapy."""
    usrp, soapy = (args.rx_usrp, args.rx_soapy) if second else (args.usrp, args.soapy)
    if soapy is None:
        return Radio(side, usrp, channels, args)
    return SoapyRadio(side, soapy, channels, args)


def make_ready(radios: Sequence[Device], wanted_rate: float) -> None:
    """Call once all are open, since setting one direction can change the other's rate.

    A B210 changes its master clock when a stream opens, so nothing is read back before that.
    """
    for radio in {radio.address: radio for radio in radios}.values():
        radio.align_time()
    for radio in radios:
        radio.open_stream()
    for radio in radios:
        radio.check_tuning()
    rates = [radio.rate for radio in radios]
    if max(rates) > min(rates) * (1 + 1e-7):
        raise ValueError(f"the transmitter runs at {rates[0]:.9g} samples a second and the "
                         f"receiver at {rates[1]:.9g}; choose a --rate that both can make")
    if abs(rates[0] / wanted_rate - 1) > 1e-7:
        warn(f"the {radios[0].KIND} runs at {rates[0]:.9g} samples a second, not "
             f"{wanted_rate:.9g}; the other end must use the same")
