# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a link on radios: the blocks around each radio, and how it fared."""
import abc
import argparse
import contextlib
import datetime
import math
import os
import time
from collections import Counter, defaultdict
from typing import Any, Callable, Iterable, Mapping, Optional

import pmt

from .. import _native, burst_timer, link_config, stream_filler
from ..cli import ignored
from ..cli.console import counted, warn
from ..cli.report import Report
from ..recordings.writing import RecordingOut
from . import streams
from .device import Device
from .late_bursts import LateBursts
from .radio import BURST_TAG, Radio

# For how long a radio may say nothing, before it is taken not to acknowledge bursts.
ACK_PATIENCE_S = 2
# While a flowgraph's threads start and touch their buffers, a burst's way to the radio takes up to
# tens of milliseconds. So the first burst has at least this lead.
FIRST_LEAD_S = 0.1
EVENTS = ("burst_ack", "underflow", "underflow_in_packet", "seq_error", "seq_error_in_burst")


def describe_radio(settings: Mapping[str, Any]) -> str:
    gains = "/".join(f"{gain:g}" for gain in settings["gains_db"])
    return f"{settings['freq'] / 1e6:.9g} MHz, {settings['rate'] / 1e6:.9g} MS/s, gain {gains} dB"


def warming_clock(radio: Radio, lead: float) -> Callable[[], float]:
    """The radio's time, which at first stands ahead by what `lead` lacks of FIRST_LEAD_S."""
    earliest: Optional[float] = None

    def now() -> float:
        nonlocal earliest
        actual = radio.now()
        if earliest is None:
            earliest = actual + FIRST_LEAD_S - lead
        return max(actual, earliest)

    return now


class Sending(abc.ABC):
    """`blocks` follow a transmitter. `top_gain` is the highest of a sweep."""
    blocks: tuple[Any, ...]

    def __init__(self, radio: Device, config: link_config, top_gain: Optional[float]) -> None:
        self.radio = radio
        self._gain = min(radio.settings()["gains_db"]) if top_gain is None else top_gain
        # One block takes all users' channels, and knows them as the antennas of one sender.
        self._as_one = link_config(tx_antennas=config.users * config.tx_antennas)

    def attach(self, graph: Any) -> Any:
        return graph

    def count_events(self) -> None:
        """Call often."""

    def explain_silence(self, report: Report) -> None:
        """For when a receiver found no burst."""
        highest = self.radio.gain_range(0)[1]
        if self._gain < highest and self.bursts():
            report.add_loss(f"nothing was heard at a transmit gain of {self._gain:g} dB, which may "
                            f"be too low; this {self.radio.KIND}'s goes up to {highest:g} dB")

    @abc.abstractmethod
    def bursts(self) -> int:
        """Those that are on their way to the radio, or beyond."""

    @abc.abstractmethod
    def has_aired(self) -> bool:
        """Whether all of them are over."""

    @abc.abstractmethod
    def progress(self) -> float:
        """Changes for as long as the radio works."""

    @abc.abstractmethod
    def add_to(self, report: Report, faults_are_losses: bool) -> None: ...


class StreamingEnd(Sending):
    """For a radio without timed bursts, which gets zeros between them."""

    def __init__(self, radio: Device, config: link_config, args: argparse.Namespace,
                 top_gain: Optional[float] = None) -> None:
        super().__init__(radio, config, top_gain)
        ignored.warn(args, "this radio gets one unbroken stream", "gap", "lead_in")
        self._filler = stream_filler(self._as_one, radio.rate, args.lead, BURST_TAG)
        self.blocks = (self._filler, radio.block)

    def bursts(self) -> int:
        return self._filler.bursts()

    def has_aired(self) -> bool:
        return self._filler.drained()

    def progress(self) -> float:
        return float(self._filler.nitems_written(0))

    def add_to(self, report: Report, faults_are_losses: bool) -> None:
        settings = self.radio.settings()
        report.add({"tx_radio": settings,
                    **dict.fromkeys(("underflows", "late_bursts", "sequence_errors"))},
                   {"tx radio": f"{describe_radio(settings)}; underflows not counted"})


class SendingEnd(Sending):
    """For a USRP, which gets timed bursts and reports on them."""

    def __init__(self, radio: Radio, config: link_config, args: argparse.Namespace,
                 top_gain: Optional[float] = None) -> None:
        super().__init__(radio, config, top_gain)
        streams.warn_of_low_gain(radio.block, self._gain)
        self.timer = burst_timer(self._as_one, radio.rate, warming_clock(radio, args.lead),
                                 args.lead, args.gap, BURST_TAG, args.lead_in)
        self.blocks = (self.timer, radio.block)
        self._log, self._times = _native.message_log(), _native.message_log()
        self._late = LateBursts()
        self._channel_events: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._events: Counter[str] = Counter()
        self._last_event = 0.0

    def attach(self, graph: Any) -> Any:
        graph.msg_connect(self.radio.block, "async_msgs", self._log, "pdus")
        graph.msg_connect(self.timer, "times", self._times, "pdus")
        return graph

    def count_events(self) -> None:
        """Each channel reports for itself, so the one with the most of an event gives its count."""
        messages = self._log.take()
        # Taken second, these include every burst that the messages can be about.
        for times in self._times.take():
            self._late.expect(*pmt.to_python(times))
        for message in messages:
            self._count(pmt.cdr(message))
        if messages:
            self._last_event = self.radio.now()

    def _count(self, report: Any) -> None:
        def field(name: str, default: Any = pmt.PMT_NIL) -> Any:
            return pmt.dict_ref(report, pmt.intern(name), default)

        def tells_of(event: str) -> bool:
            return bool(pmt.list_has(events, pmt.intern(event)))

        events, stamp = field("event_code"), field("time_spec")
        channel = pmt.to_uint64(field("channel", pmt.from_uint64(0)))
        seconds = (pmt.to_long(pmt.car(stamp)) + pmt.to_double(pmt.cdr(stamp))
                   if pmt.is_pair(stamp) else None)
        if tells_of("time_error"):
            self._late.add_error(channel, seconds)
        if tells_of("burst_ack"):
            self._late.add_ack(channel, seconds)
        self._channel_events[channel].update(filter(tells_of, EVENTS))
        self._events |= self._channel_events[channel]

    def bursts(self) -> int:
        return self.timer.bursts()

    def progress(self) -> float:
        """The radio's clock, while it runs up to the last burst."""
        return min(self.radio.now(), self.timer.end_time() + ACK_PATIENCE_S)

    def has_aired(self) -> bool:
        self.count_events()
        if self._events["burst_ack"] >= self.timer.bursts():
            return self.radio.now() >= self.timer.end_time() - 1 / self.radio.rate
        return self.radio.now() >= max(self.timer.end_time(), self._last_event) + ACK_PATIENCE_S

    def add_to(self, report: Report, faults_are_losses: bool) -> None:
        self.count_events()
        events, settings = self._events, self.radio.settings()
        underflows = events["underflow"] + events["underflow_in_packet"]
        late, dropped = self._late.count, events["seq_error"] + events["seq_error_in_burst"]
        report.add({"tx_radio": settings, "underflows": underflows, "late_bursts": late,
                    "sequence_errors": dropped},
                   {"tx radio": f"{describe_radio(settings)}; {counted(underflows, 'underflow')}, "
                                f"{counted(late, 'late burst')}"})
        complain = report.add_loss if faults_are_losses else warn
        if underflows or late:
            complain("the host did not feed the transmitter in time; lower --rate or raise --lead")
        if dropped:
            complain("samples were lost on the way to the transmitter; check its cable")

    def explain_silence(self, report: Report) -> None:
        if self.bursts() > self._late.count:
            super().explain_silence(report)


def sending_end(radio: Device, config: link_config, args: argparse.Namespace,
                top_gain: Optional[float] = None) -> Sending:
    if isinstance(radio, Radio):
        return SendingEnd(radio, config, args, top_gain)
    return StreamingEnd(radio, config, args, top_gain)


class ListeningEnd:
    """`blocks` come before a receiver."""

    def __init__(self, stack: contextlib.ExitStack, config: link_config, args: argparse.Namespace,
                 *inputs: os.stat_result) -> None:
        """Opens the recording, if any, so that a bad name is refused before a radio is touched."""
        self._config, self._args = config, args
        self.recording = args.record and RecordingOut(stack, args.record, config.rx_antennas,
                                                      args.format, *inputs)
        if self.recording and self.recording.is_standard_output:
            raise ValueError("--record cannot be standard output; give a file or a named pipe")
        self.stalled = False
        self._warned_of_clipping = False
        self._samples = self._frames = 0
        self._last_frame_at = 0

    def use(self, radio: Device) -> None:
        self.radio, self._rate = radio, radio.rate
        seconds = self._args.seconds
        self.watch = _native.stream_watch(
            self._config.rx_antennas, self._rate,
            None if seconds is None else round(seconds * self._rate))
        self.blocks = (radio.block, self.watch)

    def attach(self, graph: Any) -> Any:
        for port in range(self._config.rx_antennas if self.recording else 0):
            graph.connect((self.watch, port), (self.recording.block, port))
        self._started = datetime.datetime.now(datetime.timezone.utc)
        self._last_samples_at = time.monotonic()
        return graph

    def check(self, frames: int) -> None:
        """Call often, with the bursts detected so far."""
        health = self.watch.health()
        if health.samples > self._samples:
            self._samples, self._last_samples_at = health.samples, time.monotonic()
        if frames > self._frames:
            self._frames, self._last_frame_at = frames, health.samples
        self.stalled = self.stalled or time.monotonic() - self._last_samples_at > self._args.timeout
        self._warn_of_clipping(health)

    def _warn_of_clipping(self, health: _native.stream_health) -> None:
        if health.clipped and not self._warned_of_clipping:
            self._warned_of_clipping = True
            warn("the receiver is clipping; lower a gain, or add attenuation")

    def quiet_for(self) -> float:
        """Seconds of samples since the last burst, or since the start."""
        return (self._samples - self._last_frame_at) / self._rate

    def has_gone_idle(self) -> bool:
        return self._frames > 0 and self.quiet_for() > self._args.idle

    def finish(self) -> bool:
        """Lets the receiver use up what it has. False if that cannot end the flowgraph."""
        self.watch.finish()
        return not self.stalled

    def keep_recording(self, report: Report, extra: Mapping[str, Any],
                       bursts: Iterable[Mapping[str, Any]]) -> None:
        if not self.recording:
            return
        if error := self.recording.block.error:
            report.add_loss(f"cannot write {self.recording.name}: {error}")
            return
        if not self.recording.samples():
            return
        settings = self.radio.settings()
        captures: list[dict[str, Any]] = []
        lost = 0
        for sample, count in [(0, 0), *self.watch.gaps()]:
            lost += count
            captures.append({"core:sample_start": sample, "core:global_index": sample + lost,
                             "core:frequency": settings["freq"]})
        captures[0]["core:datetime"] = self._started.strftime("%Y-%m-%dT%H:%M:%S.%fZ")
        hardware = f"{self.radio.KIND} {settings['device']}, {describe_radio(settings)}"
        self.recording.keep(self._config, self._rate, captures, {"core:hw": hardware, **extra},
                            bursts)

    def add_to(self, report: Report) -> None:
        health, settings = self.watch.health(), self.radio.settings()
        self._warn_of_clipping(health)
        peak: Optional[float] = 20 * math.log10(health.peak) if 0 < health.peak < math.inf else None
        level = "" if peak is None else f", peak {peak:.1f} dBFS"
        # gr-soapy does not pass a radio's overflows on.
        known = isinstance(self.radio, Radio)
        overflows = counted(health.overflows, "overflow") if known else "overflows not counted"
        report.add({"rx_radio": settings, "samples": health.samples,
                    "overflows": health.overflows if known else None,
                    "samples_lost": health.samples_lost if known else None,
                    "clipped": health.clipped, "peak_dbfs": peak, "stalled": self.stalled},
                   {"rx radio": f"{describe_radio(settings)}; {overflows}{level}"})
        if health.overflows:
            warn(f"overflows lost {counted(health.samples_lost, 'sample')}; lower --rate")
        if self.stalled:
            report.add_loss(f"the {self.radio.KIND} source stalled: no samples for "
                            f"{self._args.timeout:g} s; check its cable, its power and its clock")
