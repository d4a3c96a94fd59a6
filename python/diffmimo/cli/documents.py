# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves results and pictures, in the formats that their names ask for."""
import io
import os
from pathlib import Path
from typing import Any, Callable, Sequence

from ..lab.plotting import PLOT_FORMATS
from . import console
from .files import Output


def kind_of(path: str) -> str:
    return Path(path).suffix[1:].lower()


def any_picture(paths: Sequence[str]) -> bool:
    return any(kind_of(path) in PLOT_FORMATS for path in paths)


def check(paths: Sequence[str], kinds: Sequence[str], *inputs: os.stat_result) -> None:
    """Before any work, so that a wrong name does not cost a run."""
    for path in paths:
        if kind_of(path) not in kinds:
            raise ValueError(f"'{path}' must end in .{', .'.join(kinds)}")
        # A named pipe can be opened only once.
        if not Path(path).is_fifo():
            with Output(path, *inputs):
                pass


def picture(figure: Any, kind: str) -> bytes:
    drawn = io.BytesIO()
    figure.savefig(drawn, format=kind)
    return drawn.getvalue()


def save(paths: Sequence[str], render: Callable[[str], bytes]) -> None:
    """Numbers come before pictures, and a file that cannot be written does not stop the others."""
    failures = []
    for path in sorted(paths, key=lambda path: kind_of(path) in PLOT_FORMATS):
        content = render(kind_of(path))
        try:
            with Output(path) as output:
                output.write(content)
                output.keep()
        except OSError as failure:
            failures.append(console.describe(failure))
        except ValueError as failure:
            failures.append(str(failure))
    if failures:
        raise OSError("; ".join(failures))
