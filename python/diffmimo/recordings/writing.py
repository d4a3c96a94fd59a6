# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a recording."""
import contextlib
import os
from typing import Any, Mapping, Optional, Sequence

from .. import _native, link_config
from ..cli.files import Output
from . import sigmf
from .names import NOT_RAW, raw_datatype, share, suffix_of


class RecordingOut:
    """Files that appear on keep(). Those with a SigMF name get their metadata then."""

    def __init__(self, stack: contextlib.ExitStack, paths: Sequence[str], antennas: int,
                 chosen_format: Optional[str], *inputs: os.stat_result) -> None:
        self._channels = share(antennas, paths)
        self._files: list[tuple[str, Output, Optional[Output]]] = []
        for path in paths:
            if path.endswith((sigmf.ARCHIVE, sigmf.COLLECTION)):
                raise ValueError("archives and collections are read but not written; name it "
                                 f"'{os.path.splitext(path)[0]}{sigmf.META}'")
            stem = sigmf.stem_of(path)
            if stem is None and not chosen_format and suffix_of(path) in NOT_RAW:
                raise ValueError(f"'{path}' would hold raw samples, which its name denies; end it "
                                 f"in .cf32 or {sigmf.META}, or give --format")
            names = [path] if stem is None else [stem + sigmf.DATA, stem + sigmf.META]
            data, *meta = (stack.enter_context(Output(name, *inputs)) for name in names)
            self._files.append((raw_datatype(path, chosen_format), data, meta[0] if meta else None))
        self.name = ", ".join(data.name for _, data, _ in self._files)
        self.has_metadata = any(meta for _, _, meta in self._files)
        self.is_standard_output = any(data.is_standard_output for _, data, _ in self._files)
        self.block = _native.recording_sink(
            [_native.recording_file(data.descriptor, datatype, self._channels, [])
             for datatype, data, _ in self._files])

    def samples(self) -> int:
        sizes = (_native.sample_bytes(datatype) for datatype, _, _ in self._files)
        return self.block.bytes_done // (self._channels * sum(sizes))

    def keep(self, config: link_config, rate: float, captures: list[sigmf.Document],
             extra: Mapping[str, Any], bursts: sigmf.Bursts = ()) -> None:
        for datatype, data, meta in self._files:
            if meta:
                described = sigmf.describe(datatype, self._channels, config, rate, captures, extra)
                timeline = described.timeline()
                described.annotate(bursts, config, timeline, timeline)
                meta.write(sigmf.encode(described.document))
            data.keep()
            if meta:
                meta.keep()
