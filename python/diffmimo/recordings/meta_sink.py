# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each with a header.

A header is two serialised PMT dictionaries: one of fixed size, and one of the stream's other tags.
It comes before its segment, or with all the others in NAME.hdr.
"""
import math
import os
import struct
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Iterator, Optional

from ..cli.console import counted, warn
from ..cli.files import Input
from . import sigmf

DETACHED = ".hdr"
HEADER_BYTES = 149
MOST_TAG_BYTES = 1 << 20
# A dictionary, a pair and a symbol begin. Before GNU Radio 3.9 a dictionary was a list of pairs.
MAGIC = (b"\x09\x07\x02\x00", b"\x07\x07\x02\x00")
# By gr_file_types: the SigMF type of a pair, and its bytes.
DATATYPES = {0: ("ci8", 2), 1: ("ci16_le", 4), 2: ("ci32_le", 8), 3: ("ci32_le", 8),
             5: ("cf32_le", 8), 6: ("cf64_le", 16)}


@dataclass
class Segment:
    header_bytes: int
    data_bytes: int
    item: tuple[int, int]  # its type and its bytes
    rate: float
    time: Fraction
    centre: Optional[float]

    @property
    def samples(self) -> int:
        return self.data_bytes // self.item[1]


def value_of(header: bytes, key: str, kind: bytes, layout: str) -> tuple[Any, ...]:
    """`kind` is how the value begins. PMT's own reader would allocate whatever a file claims."""
    before = b"\x02" + struct.pack(">H", len(key)) + key.encode() + kind
    return struct.unpack_from(layout, header, header.index(before) + len(before))


def read_header(source: Input, place: int) -> Optional[Segment]:
    """None if there is none."""
    if source.peek(place, 4) not in MAGIC:
        return None
    header = source.peek(place, HEADER_BYTES)
    try:
        (length,), (size,) = (value_of(header, key, b"\x0b", ">Q") for key in ("strt", "bytes"))
        (kind,), (item,) = (value_of(header, key, b"\x03", ">i") for key in ("type", "size"))
        rate, = value_of(header, "rx_rate", b"\x04", ">d")
        whole, part = value_of(header, "rx_time", b"\x0c\0\0\0\x02\x0b", ">Qxd")
        time = whole + Fraction(part)
    except (ValueError, OverflowError, struct.error):
        return None
    if length < HEADER_BYTES:
        return None
    with_tags = source.peek(place, min(length, MOST_TAG_BYTES))
    try:
        centre, = value_of(with_tags, "rx_freq", b"\x04", ">d")
    except (ValueError, struct.error):
        centre = None
    return Segment(length, size, (kind, item), rate if 0 < rate < math.inf else 0, time, centre)


def read_segments(headers: Input, data: Input) -> Iterator[Segment]:
    """The last one's size is 0 if the sink was never closed, and too much if the file was cut."""
    inline, place, left = headers is data, 0, data.size or 0
    segment = read_header(headers, 0)
    while segment:
        place += segment.header_bytes
        left = max(0, left - segment.header_bytes * inline)
        stated, segment.data_bytes = segment.data_bytes, min(segment.data_bytes, left)
        place += segment.data_bytes * inline
        following = read_header(headers, place) if place < (headers.size or 0) else None
        if following is None and stated == 0:
            segment.data_bytes = left
        left -= segment.data_bytes
        yield segment
        segment = following


def captures_of(segments: list[Segment], rate: float, inline: bool) -> list[sigmf.Document]:
    """A time shows a gap only if it came from the radio.

    The sink moves the time on by a full segment, but not by one that some other tag has cut short.
    """
    captures: list[sigmf.Document] = []
    place, skipped = 0, 0
    first: Optional[Segment] = None
    before: Optional[Segment] = None
    for segment in segments:
        skipped += segment.header_bytes * inline
        if not segment.data_bytes:
            continue
        capture = {"core:sample_start": place, "core:header_bytes": skipped,
                   "core:frequency": segment.centre}
        first = first or segment
        moved = (segment.time - (before or first).time) * Fraction(rate)
        if before is None or min(abs(moved), abs(moved - before.samples)) > 0.5:
            index = (round(first.time * Fraction(rate))
                     + round((segment.time - first.time) * Fraction(rate)))
            capture["core:global_index"] = index if 0 <= index < 2**63 else None
        captures.append(capture)
        place, skipped, before = place + segment.samples, 0, segment
    return captures


def find(path: str, source: Input) -> Optional[tuple[Input, Input]]:
    """The files of the headers and of the samples, if `source` is either."""
    if read_header(source, 0):
        if source.size is None:
            raise ValueError(f"{source.name} is from a File Meta Sink, and cannot be read through "
                             "a pipe; name its file")
        return source, Input(path[:-len(DETACHED)]) if is_detached(path, source) else source
    if source.size is not None and os.path.isfile(path + DETACHED):
        if read_header(headers := Input(path + DETACHED), 0):
            return headers, source
    return None


def is_detached(path: str, headers: Input) -> bool:
    first = read_header(headers, 0)
    alone = first and (first.header_bytes == headers.size or (
        first.data_bytes and read_header(headers, first.header_bytes)))
    if alone and not path.endswith(DETACHED):
        raise ValueError(f"{headers.name} holds only the headers of a File Meta Sink; name it "
                         f"NAME{DETACHED}, beside its samples in NAME")
    return bool(alone)


def describe(headers: Input, data: Input) -> sigmf.Metadata:
    """The headers, as the metadata that a SigMF recording of these samples would have."""
    segments = list(read_segments(headers, data))
    kind, item_bytes = segments[0].item
    datatype, pair_bytes = DATATYPES.get(kind, ("", 0))
    if not datatype or item_bytes <= 0 or item_bytes % pair_bytes:
        raise ValueError(f"{headers.name} is from a File Meta Sink whose items, of "
                         f"{counted(item_bytes, 'byte')}, are not pairs of I and Q")
    if any(segment.item != segments[0].item for segment in segments):
        raise ValueError(f"{headers.name} is from a File Meta Sink, and its headers differ in the "
                         "type of the samples")
    bytes_at: Counter[float] = Counter()
    for segment in segments:
        bytes_at[segment.rate] += segment.data_bytes
    rate = bytes_at.most_common(1)[0][0]
    if len(+bytes_at) > 1:
        warn(f"the rate of {data.name} changes; all is read as {rate / 1e6:.9g} MS/s")
    captures = captures_of(segments, rate, headers is data)
    used = sum(bytes_at.values()) + sum(capture["core:header_bytes"] for capture in captures)
    stated = sum(bytes_at.values()) + (headers is data) * sum(s.header_bytes for s in segments)
    if (lost := (data.size or 0) - stated) > 0:
        warn(f"the last {counted(lost, 'byte')} of {data.name} have no header, and are left out")
    return sigmf.Metadata(headers.name, {
        "global": {"core:datatype": datatype, "core:num_channels": item_bytes // pair_bytes,
                   "core:sample_rate": rate, "core:trailing_bytes": (data.size or 0) - used},
        "captures": captures})
