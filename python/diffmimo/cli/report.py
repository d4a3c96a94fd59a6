# SPDX-License-Identifier: GPL-3.0-or-later
"""What link, tx, rx and ota tell the user, as text and as JSON."""
import sys
from typing import Any, Mapping, Optional, Sequence, Union

from .. import _native, link_config, transmitter, uplink_transmitter
from ..lab.units import describe_ofdm, describe_offset, prefixed, unit_hz
from . import console
from .console import counted
from .faults import FAULT_ROWS, MOST_CFO_SPACINGS, describe_faults
from .flow import Run
from .info import describe_scheme

ROW_ORDER = ("scheme", "OFDM", "channel", "recording", "tx radio", "rx radio", "packets", "link",
             "SNR", "offset", *FAULT_ROWS, "alpha", "passes", "rate", "file", "time")
RANGES_SHOWN = 20
# At this SNR every preset delivers packets, so losing all of them has another cause.
GOOD_SNR_DB = 15

Range = tuple[int, Optional[int]]
Transmitter = Union[transmitter, uplink_transmitter]


def missing_ranges(received: list[tuple[int, int]], length: Optional[int]) -> list[Range]:
    """Ranges [from, to). If the length is unknown, the last has no end."""
    starts = [0, *(end for _, end in received)]
    ends = [*(start for start, _ in received), length]
    return [(start, end) for start, end in zip(starts, ends) if start != end]


def describe_ranges(ranges: list[Range]) -> str:
    text = ", ".join(f"{start} to the end" if end is None else f"{start}-{end - 1}"
                     for start, end in ranges[:RANGES_SHOWN])
    more = len(ranges) - RANGES_SHOWN
    return text + (f" and {counted(more, 'more range')} (--json lists all)" if more > 0 else "")


def describe_file(values: Mapping[str, Any]) -> str:
    if values["whole"]:
        return f"{counted(values['bytes_received'], 'byte')}, whole"
    total = "an unknown number of" if values["file_bytes"] is None else f"{values['file_bytes']:,}"
    return f"INCOMPLETE: {values['bytes_received']:,} of {total} bytes"


class Report:
    def __init__(self, config: link_config, from_recording: bool = False,
                 mode: Union[int, str] = 0) -> None:
        self._config, self._from_recording, self._mode = config, from_recording, mode
        self.values: dict[str, Any] = {"scheme": config.settings()}
        if mode:
            self.values["mode"] = mode
        self._rows = {"scheme": describe_scheme(config, mode)}
        self._table = ""
        self._losses: list[str] = []
        self._sending: Optional[tuple[Transmitter, _native.file_block]] = None
        self.use_rate(None)

    def use_rate(self, rate: Optional[float]) -> None:
        """The rows that are added from now on are in Hz and Mbit/s too, if the rate is known."""
        self._rate = rate
        self._spacing_hz = rate and rate / self._config.fft
        self._rows["OFDM"] = describe_ofdm(self._config.settings(), rate)

    def add(self, values: Mapping[str, Any], rows: Mapping[str, str], table: str = "") -> None:
        self.values.update(values)
        self._rows.update(rows)
        self._table += table

    def add_loss(self, cause: str) -> None:
        """Anything that makes the exit status 1."""
        self._losses.append(cause)

    def expect(self, modem: Transmitter, sender: _native.file_block) -> None:
        """In a simulated link the sending end's counts are known too."""
        self._sending = modem, sender

    def add_channel(self, channel: Mapping[str, Any]) -> None:
        def in_unit(name: str, unit: str) -> str:
            return (prefixed(channel[name] * unit_hz(name, self._config, self._rate), "Hz")
                    if self._rate else f"{channel[name]:g} {unit}")

        self._rows["channel"] = (f"{channel['model']}, {channel['snr_db']:g} dB, offsets of "
                                 f"{in_unit('cfo_spacings', 'spacings')} and "
                                 f"{channel['sfo_ppm']:g} ppm")
        if channel["doppler"]:
            self._rows["channel"] += f", Doppler {in_unit('doppler', 'cycles a slot')}"
        if channel["interference"] not in ("", "none"):
            self._rows["channel"] += f", with {channel['interference']}"
        if abs(channel["cfo_spacings"]) > MOST_CFO_SPACINGS:
            self._rows["channel"] += f" (the receiver's limit is {MOST_CFO_SPACINGS} spacings)"

    def add_recording(self, samples: int, antennas: int, spare_bytes: int = 0,
                      changes: str = "") -> None:
        self.values["samples"] = samples
        self._rows["recording"] = f"{counted(samples, 'sample')} on {counted(antennas, 'antenna')}"
        if changes:
            self._rows["recording"] += f", {changes}"
        if spare_bytes:
            self._rows["recording"] += f"; ignored the last {counted(spare_bytes, 'byte')}"

    def add_transmission(self, packets: int, file_bytes: int) -> None:
        self.values.update(packets_sent=packets, file_bytes=file_bytes)
        self._rows["packets"] = f"{packets:,} sent"
        self._rows["file"] = counted(file_bytes, "byte")

    def add_reception(self, stats: Mapping[str, Any], rebuilt: _native.rebuilt_file) -> None:
        length = rebuilt.file_bytes
        counts = []
        if self._sending:
            modem, sender = self._sending
            self.add_transmission(modem.stats()["packets_sent"], sender.bytes_done)
            counts.append(self._rows["packets"])
            if length is None and "interrupted" not in self._losses:
                length = sender.bytes_done
        counts += [f"{stats['frames_detected']:,} detected", f"{stats['packets_ok']:,} good"]
        self._rows["packets"] = ", ".join(counts)
        self.add_bursts(stats)
        self.add_file(rebuilt, length)
        self.explain_silence(stats)
        self.explain_failures(stats["packets_ok"], self.values["mean_snr_db"])

    def add_faults(self, stats: Mapping[str, Any]) -> None:
        self._rows.update(describe_faults(stats, self._spacing_hz))

    def add_bursts(self, stats: Mapping[str, Any]) -> None:
        self.values.update(stats)
        self.add_faults(stats)
        if stats["packets_ok"] + stats["packets_failed"]:
            self._rows["SNR"] = f"{stats['mean_snr_db']:.1f} dB"
            self._rows["offset"] = describe_offset(stats["mean_cfo_spacings"], 3, self._spacing_hz)
            if stats["packets_by_mode"][0]:
                self._rows["alpha"] = f"{stats['mean_alpha']:.2f}"
        else:
            self.values.update(mean_snr_db=None, mean_cfo_spacings=None, mean_alpha=None)
        if self._spacing_hz:
            offset = self.values["mean_cfo_spacings"]
            self.values["mean_cfo_hz"] = offset and offset * self._spacing_hz
        self.add_passes(stats)

    def add_passes(self, stats: Mapping[str, Any]) -> None:
        self.values.update(mean_passes=stats["mean_passes"] or None,
                           packets_out_of_time=stats["packets_out_of_time"])
        why = self._config.why_one_pass()
        if stats["mean_passes"] == 1 and why and len(stats["packets_by_mode"]) == 1:
            self._rows["passes"] = f"1: mode 0 has no more, as {why}"
        elif stats["mean_passes"]:
            self._rows["passes"] = f"{stats['mean_passes']:.2f} for each packet"
        if late := stats["packets_out_of_time"]:
            self._rows["passes"] += f"; the radio left no time for more on {late:,} that failed"
        if long := stats["packets_too_long"]:
            self._rows["passes"] += f"; {long:,} that failed were too long for more"
        self._name_modes(stats["packets_by_mode"])

    def _name_modes(self, counts: Sequence[int]) -> None:
        """A receiver takes any mode, so it names those that it heard."""
        heard = {mode: count for mode, count in enumerate(counts) if count}
        if self._mode or heard.keys() <= {0}:
            return
        self._rows["scheme"] = describe_scheme(
            self._config, min(heard) if len(heard) == 1 else ", ".join(
                f"{mode} ({counted(count, 'packet')})" for mode, count in heard.items()))

    def add_file(self, rebuilt: _native.rebuilt_file, length: Optional[int]) -> None:
        missing = missing_ranges(rebuilt.received, length)
        arrived = sum(end - start for start, end in rebuilt.received)
        whole = rebuilt.file_bytes is not None and not missing
        self.values.update(file_bytes=length, bytes_received=arrived, missing_ranges=missing,
                           whole=whole, other_packets=rebuilt.other_packets)
        self._rows["file"] = describe_file(self.values)
        if not whole:
            kept = "what arrived is kept in place" if rebuilt.pieces else "nothing was written"
            lost = f"bytes {describe_ranges(missing)}" if missing else "the file's last packet"
            self._losses.append(f"missing {lost}; {kept}")
        if rebuilt.other_packets:
            self._losses.append(f"{counted(rebuilt.other_packets, 'good packet')} did not belong "
                                "to the first file heard, or had no place in it")

    def explain_silence(self, stats: Mapping[str, Any]) -> None:
        if stats["frames_detected"]:
            return
        if stats["foreign_frames"]:
            self._losses.append(f"the transmitter is set up differently: it has "
                                f"{stats['mismatch']}; give both ends the same scheme")
        elif stats["far_frames"]:
            self._losses.append(f"{describe_faults(stats, self._spacing_hz)['range']}; tune closer "
                                "to the sender, or raise --rate")
        elif not self._sending:
            config = self._config
            suspects = (f"the recording's --format and -N {config.rx_antennas}, the sender's "
                        "--rate and --freq"
                        if self._from_recording else "the frequency, the rate and the gains")
            self._losses.append(f"no burst found; check {suspects}, and that it was sent with "
                                f"--fft {config.fft} --cp {config.cp} --carriers {config.carriers}")

    def explain_failures(self, good_packets: int, snr_db: Optional[float]) -> None:
        """Of bursts from another program, whose header has only short hashes of these settings."""
        if not (good_packets or self._sending) and (snr_db or 0) >= GOOD_SNR_DB:
            self._losses.append(
                f"headers pass at an SNR of {snr_db:.0f} dB and every payload fails, so the "
                f"sender's code or basis may differ from {self._config.code[:48]} and "
                f"{self._config.basis[:48]}, or its -W; give both ends the same scheme")

    def add_rate(self, piece_bytes: int) -> None:
        samples = self._config.burst_samples(piece_bytes + _native.PIECE_HEADER_BYTES,
                                             int(self._mode))
        self.values["bits_per_sample"] = 8 * piece_bytes / samples
        self.add_speed(8 * piece_bytes / samples, ", for each user" * self._config.is_uplink)

    def add_speed(self, bits_per_sample: float, remark: str) -> None:
        self._rows["rate"] = f"{bits_per_sample:.2f} bit/s/Hz after all overhead{remark}"
        if self._rate:
            self.values["mbit_per_s"] = speed = bits_per_sample * self._rate / 1e6
            self._rows["rate"] = f"{speed:.4g} Mbit/s, {self._rows['rate']}"

    def add_run(self, run: Run) -> None:
        self.values["seconds"] = run.seconds
        self._rows["time"] = f"{run.seconds:.2f} s"
        if run.interrupted:
            self._losses.append("interrupted")

    def show(self, as_json: bool, output_is_taken: bool) -> int:
        """Prints the report, and returns the exit status."""
        rows = [(label, self._rows[label]) for label in ROW_ORDER if label in self._rows]
        text = "\n\n".join(filter(None, (console.as_rows(rows), self._table)))
        console.write(console.as_json(self.values) if as_json else text,
                      to_standard_error=output_is_taken)
        for loss in self._losses:
            print(f"diffmimo: {loss}", file=sys.stderr)
        return 1 if self._losses else 0
