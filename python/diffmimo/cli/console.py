# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard output, reports and progress."""
import importlib.util
import json
import os
import signal
import sys
from typing import Any, Callable, Iterable, Mapping, Optional, Sequence

JSON_VERSION = 1

Row = tuple[str, str]

_standard_output = 1


def reserve_standard_output() -> None:
    """Keeps standard output for results. GNU Radio logs to it, so that goes to standard error."""
    global _standard_output
    _standard_output = os.dup(1)
    os.dup2(2, 1)


def on_termination(handler: Callable[[int, Any], Any]) -> None:
    """For Ctrl-C, kill, and a terminal that closes unless nohup has that ignored."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def standard_output() -> int:
    return _standard_output


def describe(failure: OSError) -> str:
    cause = failure.strerror or str(failure)
    return f"'{failure.filename}': {cause}" if failure.filename else cause


def write(text: str, to_standard_error: bool = False) -> None:
    target = 2 if to_standard_error else _standard_output
    with open(target, "w", closefd=False, errors="backslashreplace") as stream:
        stream.write(text + "\n")


def warn(text: str) -> None:
    print(f"diffmimo: warning: {text}", file=sys.stderr)


def as_json(result: Mapping[str, Any]) -> str:
    return json.dumps({"version": JSON_VERSION, **result}, allow_nan=False)


def as_rows(rows: Iterable[Row]) -> str:
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:<{width}}  {text}" for label, text in rows)


def as_table(columns: Iterable[tuple[str, Callable[[Any], str]]], rows: Sequence[Any]) -> str:
    """A column is its heading, and what makes its cell from a row."""
    cells = [[heading, *map(cell, rows)] for heading, cell in columns]
    widths = [max(map(len, column)) for column in cells]
    return "\n".join("  ".join(map(str.rjust, line, widths)).rstrip() for line in zip(*cells))


def shown(value: Optional[float], style: str) -> str:
    if value is None:
        return "-"
    text = format(value, style)
    return text if text.strip("-0.") else format(0, style)  # not -0


def cell(key: str, style: str) -> Callable[[Mapping[str, Any]], str]:
    """For a column that shows one number of each row."""
    return lambda row: shown(row[key], style)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Progress:
    """A bar on a terminal, if tqdm is there, once the work has taken half a second."""

    def __init__(self, total: Optional[float], **style: Any) -> None:
        self._bar = None
        if sys.stderr.isatty() and importlib.util.find_spec("tqdm"):
            from tqdm import tqdm
            self._bar = tqdm(total=total, delay=0.5, leave=False, **style)

    def show(self, done: float, total: Optional[float] = None, note: str = "") -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(note, refresh=False)
            self._bar.total = total or self._bar.total
            self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
