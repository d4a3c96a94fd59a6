# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps each point's sums on disk, so that a run that was interrupted or killed can go on."""
import contextlib
import hashlib
import json
import os
import time
import warnings
from pathlib import Path
from typing import Sequence

from .. import _native
from .named_files import files_in
from .point import Point

SAVE_SECONDS = 1


def file_stamp(path: str) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


class Checkpoint:
    """One small file for each point, named by all that its counts depend on."""

    def __init__(self, folder: Path, points: Sequence[Point]) -> None:
        self._files = {point: folder / f"{self._key(point)}.json" for point in points}
        for point, path in self._files.items():
            try:
                sums = {"passes": 0, **json.loads(path.read_bytes())}  # 0.1.0 had no such sum
                point.restore({name: type(zero)(sums[name]) for name, zero in point.sums.items()})
            except (OSError, ValueError, KeyError, TypeError):
                continue
        self._saved = {point: point.batches for point in points}
        self._due = time.monotonic() + SAVE_SECONDS

    @staticmethod
    def _key(point: Point) -> str:
        scheme, channel = json.loads(point.setup)[:2]
        paths = [path for text in (channel["model"], scheme["code"], scheme["basis"])
                 for path in (text, *files_in(text)) if os.path.isfile(path)]
        facts = [_native.__version__, file_stamp(_native.__file__), point.setup, repr(point.stop),
                 *map(file_stamp, paths)]
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        try:
            for point, path in self._files.items():
                if point.batches != self._saved[point]:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    draft = path.with_suffix(f".{os.getpid()}")
                    try:
                        draft.write_text(json.dumps(point.sums))
                        draft.replace(path)
                    finally:
                        with contextlib.suppress(OSError):
                            draft.unlink()
                    self._saved[point] = point.batches
        except OSError as failure:
            warnings.warn(f"this run cannot be resumed: {failure}")
            self._files = {}
        self._due = time.monotonic() + SAVE_SECONDS

    def discard(self) -> None:
        for point, path in self._files.items():
            if self._saved[point]:
                path.unlink(missing_ok=True)
