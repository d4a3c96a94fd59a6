# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of an uplink: those of each user, and their totals."""
from typing import Any, Callable, Mapping, Optional, Sequence

from .. import _native, link_config
from . import console
from .report import Report, Transmitter, describe_file

Values = Mapping[str, Any]

SUMMED = ("packets_sent", "packets_ok", "packets_failed", "packets_cut", "payload_bytes",
          "file_bytes", "bytes_received", "other_packets")


def total_of(users: Sequence[Values]) -> dict[str, Any]:
    """Counts of packets and bytes add up, and means are over all whole packets.

    The other counters are of rounds, which all users share.
    """
    total = {**users[0], "header_errors": max(user["header_errors"] for user in users)}
    weights = [user["packets_ok"] + user["packets_failed"] for user in users]
    for key in total:
        each = [user[key] for user in users]
        if key in SUMMED:
            total[key] = None if None in each else sum(each)
        elif key == "packets_by_mode":
            total[key] = [sum(weights)]
        elif key.startswith("mean_") and any(weights):
            total[key] = sum(weight * (mean or 0)
                             for weight, mean in zip(weights, each)) / sum(weights)
    return total


COLUMNS: dict[str, Callable[[Values], str]] = {
    "user": console.cell("user", "d"), "sent": console.cell("packets_sent", ","),
    "good": console.cell("packets_ok", ","), "SNR dB": console.cell("mean_snr_db", ".1f"),
    "offset": console.cell("mean_cfo_spacings", "+.3f"),
    "offset Hz": console.cell("mean_cfo_hz", "+.0f"), "file": describe_file}


class UsersReport(Report):
    """Of a simulated uplink. Each user's part is made as that of a link of one user is."""

    def __init__(self, config: link_config, modems: Sequence[Transmitter],
                 senders: Sequence[_native.file_block]) -> None:
        super().__init__(config)
        self._users = [Report(config) for _ in modems]
        for report, modem, sender in zip(self._users, modems, senders):
            report.expect(modem, sender)

    def add_receptions(self, stats: Sequence[Values],
                       rebuilt: Sequence[_native.rebuilt_file],
                       failures: Sequence[Optional[str]]) -> None:
        """`failures` says for each user why the file could not be saved."""
        of_all = list(self._losses)
        for user, report in enumerate(self._users):
            report._losses = list(of_all)
            report.use_rate(self._rate)
            report.add_reception(stats[user], rebuilt[user])
            if failure := failures[user]:
                report._losses = [*of_all, failure]
                report.values.update(whole=False, bytes_received=0, other_packets=0,
                                     missing_ranges=[(0, report.values["file_bytes"])])
            del report.values["scheme"]
            self._losses += [f"user {user}: {loss}" for loss in report._losses[len(of_all):]]
        total = total_of([report.values for report in self._users])
        users: list[Values] = [{"user": user, **report.values}
                               for user, report in enumerate(self._users)]
        whole = sum(user["whole"] for user in users)
        total.update(whole=whole == len(users), users=users,
                     missing_ranges=[each for user in users for each in user["missing_ranges"]])
        left_out = "offset" if self._rate else "offset Hz"
        self.add(total,
                 {"packets": f"{total['packets_sent']:,} sent, {total['packets_ok']:,} good, in "
                             f"{console.counted(total['frames_detected'], 'round')} detected",
                  "file": f"{whole} of {len(users)} whole"},
                 console.as_table((column for column in COLUMNS.items() if column[0] != left_out),
                                  users))
        self.add_faults(total)
