# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a recording, and annotates it."""
import contextlib
import os
from typing import Callable, Optional, Sequence

from .. import _native, link_config
from ..cli.console import counted, warn
from ..cli.files import Input, Output
from . import meta_sink, sigmf, wav
from .containers import Archive, Collection, Folder, collections_of, real_paths
from .names import FORMATS, NOT_RAW, raw_datatype, share, suffix_of
from .sigmf import Bursts
from .timeline import ENDLESS, Timeline, merged
from .tuning import Tuning


class StoredFile:
    """One file of samples to read, with its metadata if it has any.

    A pipe is looked into only if it is `alone`, since its writer may be waiting at another.
    """

    def __init__(self, path: str, within: Folder, chosen_format: Optional[str],
                 alone: bool) -> None:
        self._within = within
        self.meta: Optional[sigmf.Metadata] = None
        self.meta_path: Optional[str] = None
        self.statuses: list[os.stat_result] = []
        if (stem := sigmf.stem_of(path)) is None and os.path.exists(path + sigmf.META):
            stem = None if os.path.exists(path) else path
        if stem is not None:
            source = self._open(stem + sigmf.META)
            self.meta_path = None if isinstance(within, Archive) else stem + sigmf.META
            self.meta = sigmf.Metadata(source.name, sigmf.load(source))
            self.meta.datatype()
            path = self._data_path(self.meta, stem)
        self.data = self._open(path)
        if not self.meta and (alone or self.data.size is not None):
            self._read_own_header(path)
        self.size = self.data.size
        if not self.meta and not chosen_format and suffix_of(path) in NOT_RAW:
            raise ValueError(f"{self.data.name} is neither SigMF nor raw samples by its name; "
                             f"{NOT_RAW[suffix_of(path)]}, or give --format if it is raw")
        self.datatype = self.meta.datatype() if self.meta else raw_datatype(path, chosen_format)
        self.headers = self.meta.headers() if self.meta else []
        self.channels = self.meta.count("core:num_channels", 1) if self.meta else None
        if self.meta and self.size is not None:
            others = self.meta.count("core:trailing_bytes") + sum(n for _, n in self.headers)
            self.size = max(0, self.size - others)
        if self.meta and self.channels == 0:
            raise self.meta.refusal("core:num_channels cannot be 0")
        if self.meta and chosen_format and FORMATS[chosen_format] != self.datatype:
            raise ValueError(f"{self.meta.name} says that it holds {self.datatype}; leave out "
                             "--format")

    def _open(self, path: str) -> Input:
        source = self._within.open(path)
        self.statuses.append(source.status)
        return source

    def _read_own_header(self, path: str) -> None:
        if wav.is_wav(self.data.peek(0, wav.MAGIC_BYTES)):
            self.meta = wav.describe(self.data)
        elif files := meta_sink.find(path, self.data):
            self.meta, self.data = meta_sink.describe(*files), files[1]
            self.statuses += [file.status for file in files]

    def _data_path(self, meta: sigmf.Metadata, stem: str) -> str:
        dataset: Optional[str] = meta.field("core:dataset", str)
        if dataset and os.path.basename(dataset) != dataset:
            raise meta.refusal("core:dataset must name a file in the same folder")
        path = os.path.join(os.path.dirname(stem), dataset) if dataset else stem + sigmf.DATA
        if meta.field("core:metadata_only", bool) and not (dataset and self._within.has(path)):
            raise ValueError(f"{meta.name} is metadata only, with no samples")
        return path


def find_files(path: str, statuses: list[os.stat_result]) -> list[tuple[str, Folder]]:
    """Those that a name stands for, and what holds each."""
    if path.endswith(sigmf.ARCHIVE):
        archive = Archive(path)
        return [(name, archive) for name in archive.recordings()]
    if path.endswith(sigmf.COLLECTION):
        collection = Collection(path, Folder())
        statuses.append(collection.source.status)
        return [(name, Folder()) for name in collection.recordings]
    return [(path, Folder())]


class RecordingIn:
    """A recording, and the link that is to receive it: `link_from` its stored scheme, if any.

    `blocks` give its samples at the sender's `rate` and `freq`, where those are given.
    """

    def __init__(self, paths: Sequence[str], chosen_format: Optional[str],
                 link_from: Callable[[Optional[sigmf.Document]], link_config],
                 rate: Optional[float] = None, freq: Optional[float] = None) -> None:
        self.statuses: list[os.stat_result] = []
        self._collections = [path for path in paths if path.endswith(sigmf.COLLECTION)]
        self._files = [StoredFile(name, within, chosen_format, len(paths) == 1) for path in paths
                       for name, within in find_files(path, self.statuses)]
        self.name = ", ".join(file.data.name for file in self._files)
        self.statuses += [status for file in self._files for status in file.statuses]
        self.meta = self._files[0].meta
        if len({file.meta is None for file in self._files}) > 1:
            raise ValueError("a recording's files must be all raw, or none of them")
        stored = self.meta.ours(sigmf.SCHEME_KEY) if self.meta else None
        self.config = link_from(
            stored and {**stored, "rx_antennas": sum(file.channels or 0 for file in self._files)})
        antennas = self.config.rx_antennas
        channels = [file.channels or share(antennas, paths) for file in self._files]
        if sum(channels) != antennas:
            raise ValueError(f"{self.name} has {counted(sum(channels), 'channel')}, but the scheme "
                             f"has {counted(antennas, 'receive antenna')}; give -N {sum(channels)}")

        sizes = [count * _native.sample_bytes(file.datatype)
                 for count, file in zip(channels, self._files)]
        lengths = [None if file.size is None else file.size // size
                   for file, size in zip(self._files, sizes)]
        self._timelines = self._align(lengths)
        self._heard = merged(self._timelines)
        holes = [timeline.holes(self._heard) for timeline in self._timelines]
        zeros = [sum(count for _, count in each) for each in holes]
        self._frame_bytes = sum(sizes)
        self._samples = min((length + added for length, added in zip(lengths, zeros)
                             if length is not None), default=None)
        self.size = sum((file.size or 0) + added * size
                        for file, added, size in zip(self._files, zeros, sizes)) or None
        if gaps := self._heard.gaps():
            warn(f"the recording lacks {counted(sum(lost for _, lost in gaps), 'sample')}, in "
                 f"{counted(len(gaps), 'gap')}")
        self.block = _native.recording_source(
            [_native.recording_file(file.data.descriptor, file.datatype, count, file.headers, each,
                                    file.data.ahead)
             for file, count, each in zip(self._files, channels, holes)], self._samples,
            [(place, min(lost, ENDLESS)) for place, lost in gaps])
        self.tuning = Tuning(
            self.name, list(zip((file.meta for file in self._files), self._timelines, channels)),
            self._heard, self.config, rate, freq)
        self.blocks = [self.block, *self.tuning.blocks]

    def _align(self, lengths: Sequence[Optional[int]]) -> list[Timeline]:
        lines = [file.meta.timeline(length) if file.meta else Timeline([(0, 0)], length)
                 for file, length in zip(self._files, lengths)]
        if len({line.indices[0] for line in lines}) > 1 and (
                max(line.indices[0] for line in lines)
                >= min(line.index_of(line.length) for line in lines)):
            warn(f"by core:offset and core:global_index, {self.name} have no sample in common; "
                 "they are taken to start together")
            for line in lines:
                line.indices = [index - line.indices[0] for index in line.indices]
        return lines

    def extent(self) -> tuple[int, int]:
        """The samples read, and the bytes after them that made no whole sample."""
        samples, spare = divmod(self.block.bytes_done, self._frame_bytes)
        if self.size and samples == self._samples:
            spare = max(spare, self.size - samples * self._frame_bytes)
        return samples, spare

    def annotator(self, stack: contextlib.ExitStack) -> Callable[[Bursts], None]:
        """Opens all that annotating changes: the metadata, and the collections that hash it."""
        metas = {}
        for file, timeline in zip(self._files, self._timelines):
            if file.meta is None or file.meta_path is None:
                raise ValueError(f"--annotate needs a {sigmf.META} file, outside any archive, and "
                                 f"{file.data.name} has none")
            metas[file.meta_path] = file.meta, timeline
        collections = collections_of(list(metas), self._collections)
        outputs = [stack.enter_context(Output(path))
                   for path in (*metas, *(collection.path for collection in collections))]

        def annotate(bursts: Bursts) -> None:
            heard = self.tuning.retimed()
            for meta, timeline in metas.values():
                meta.annotate(bursts, self.config, heard, timeline, self._heard.indices[0],
                              self.tuning.step)
            texts = [sigmf.encode(meta.document) for meta, _ in metas.values()]
            contents = dict(zip(real_paths(metas), texts))
            texts += [collection.rehashed(contents) for collection in collections]
            # All are written before any is replaced, so that a full disk leaves no hash stale.
            for output, text in zip(outputs, texts):
                output.write(text)
            for output in outputs:
                output.keep()

        return annotate
