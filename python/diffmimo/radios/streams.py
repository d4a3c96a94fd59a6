# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the stream of a gr-uhd sink or source, and checks what the radio then really does."""
import contextlib
import math
import sys
import time
from typing import Any, Iterator

FREQ_TOLERANCE_HZ = 100
# gr-uhd starts several channels 0.1 s from now. The rest is for a sample's way to the host.
START_DELAY_S = 0.12
CLOCK_PATIENCE_S = 5
# Only the AD936x of a B2xx or E3xx has so wide a range of gain, and all of it is attenuation.
ATTENUATOR_RANGE_DB = 80


@contextlib.contextmanager
def attempt(action: str, *also: type[Exception]) -> Iterator[None]:
    refusals: tuple[type[Exception], ...] = (RuntimeError, LookupError, *also)
    try:
        yield
    except refusals as failure:
        raise ValueError(f"cannot {action}: {' '.join(str(failure).split())}") from None


def sends(usrp: Any) -> bool:
    return bool(usrp.input_signature().max_streams())


def channels_of(usrp: Any) -> range:
    return range(usrp.input_signature().max_streams() or usrp.output_signature().max_streams())


def open_stream(usrp: Any) -> None:
    """A flowgraph would do this in a thread of its own, and hang if the radio refused."""
    rate = usrp.get_samp_rate()
    with attempt(f"stream {len(channels_of(usrp))} {'tx' if sends(usrp) else 'rx'} channels"):
        usrp.start()
        usrp.stop()
        if not sends(usrp):
            drop_stale_sample(usrp)
            # With the default, the scheduler sleeps through the start of a timed stream.
            usrp.set_recv_timeout(1.0, True)
        if usrp.get_samp_rate() != rate:
            # gr-uhd makes its tags and times from the rate that it last read.
            usrp.set_samp_rate(usrp.get_samp_rate())


def drop_stale_sample(source: Any) -> None:
    """On a B210 a stop waits behind a timed start, which then gives one sample.

    It comes after stop() has emptied the stream, and would take the next run's rx_time tag.
    """
    arrived = source.get_time_now().get_real_secs() + START_DELAY_S
    deadline = time.monotonic() + CLOCK_PATIENCE_S
    while source.get_time_now().get_real_secs() < arrived and time.monotonic() < deadline:
        time.sleep(0.01)
    source.stop()


def check_frequency(usrp: Any, freq: float, lo_offset: float) -> None:
    """UHD takes the nearest frequency that it can, and nobody asked to transmit there."""
    for channel in channels_of(usrp):
        actual = usrp.get_center_freq(channel)
        if abs(actual - freq) > FREQ_TOLERANCE_HZ:
            raise ValueError(f"the USRP cannot tune to {freq / 1e6:g} MHz with an LO offset of "
                             f"{lo_offset / 1e6:g} MHz; the nearest is {actual / 1e6:g} MHz")


def check_lo_offset(usrp: Any, lo_offset: float) -> None:
    """The FPGA shifts the band back by the offset. What passes half the master clock wraps round.

    So |offset| + rate / 2 <= clock / 2. Read-back would show only a centre that has wrapped.
    """
    rate, clock = usrp.get_samp_rate(), usrp.get_clock_rate()
    if lo_offset and abs(lo_offset) + rate / 2 > clock / 2 + 1:
        needed = rate * math.ceil(1 + 2 * abs(lo_offset) / rate)
        raise ValueError(
            f"an LO offset of {lo_offset / 1e6:g} MHz at {rate / 1e6:g} MS/s would put signal "
            f"{clock / 1e6:g} MHz from where it belongs, as that is the USRP's master clock; keep "
            f"the offset within {max(0, clock - rate) / 2e6:g} MHz, or add "
            f"master_clock_rate={needed / 1e6:.9g}e6 to the device arguments, if the radio can")


def warn_of_low_gain(sink: Any, gain: float) -> None:
    span = sink.get_gain_range(0)
    middle = (span.start() + span.stop()) / 2
    if span.stop() - span.start() > ATTENUATOR_RANGE_DB and gain < middle:
        print(f"diffmimo: warning: a transmit gain of {gain:g} dB is {span.stop() - gain:g} dB of "
              "attenuation on this USRP, and may be too low to be heard; UHD's manual advises "
              f"{math.ceil(middle)} dB or more", file=sys.stderr)


def prepare_usrp(usrp: Any, freq: float, lo_offset: float = 0) -> float:
    """Readies a gr-uhd sink or source that has been set up, and returns its actual sample rate.

    Call it before the flowgraph starts. It opens the stream, since a B210 changes its master clock
    then. It raises ValueError if the radio refuses that, or is then not tuned to `freq` with this
    `lo_offset`. It warns of a transmit gain that may be too low to be heard.
    """
    open_stream(usrp)
    check_lo_offset(usrp, lo_offset)
    check_frequency(usrp, freq, lo_offset)
    if sends(usrp):
        warn_of_low_gain(usrp, min(map(usrp.get_gain, channels_of(usrp))))
    return float(usrp.get_samp_rate())
