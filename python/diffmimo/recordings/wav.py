# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files as SDR programs write them: each pair of channels is an antenna's I and Q."""
import re
import struct
from typing import Iterator, Optional

from ..cli.console import counted
from ..cli.files import Input
from . import sigmf

MAGIC_BYTES = 12
PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
# By the format's code and the bytes of one value.
DATATYPES = {(PCM, 1): "cu8", (PCM, 2): "ci16_le", (PCM, 3): "ci24_le", (PCM, 4): "ci32_le",
             (FLOAT, 4): "cf32_le", (FLOAT, 8): "cf64_le"}
# Sizes, and the centre frequency, have 32 bits.
WRAP = 1 << 32
# Real files have a handful of chunks, and a few kilobytes in those that we read.
MOST_CHUNKS, MOST_CHUNK_BYTES = 1000, 1 << 20


def is_wav(first: bytes) -> bool:
    return first[:4] in (b"RIFF", b"RF64", b"BW64") and first[8:12] == b"WAVE"


def chunks(source: Input, place: int) -> Iterator[tuple[bytes, int, int]]:
    """The name, the first byte and the stated size of each, for as long as chunks follow."""
    for _ in range(MOST_CHUNKS):
        head = source.peek(place, 8)
        if len(head) < 8 or not re.fullmatch(rb"\w[\w ]{3}", head[:4]):
            return
        size = int.from_bytes(head[4:], "little")
        yield head[:4], place + 8, size
        place += 8 + size + size % 2


def data_bytes(source: Input, start: int, stated: int, left: int) -> int:
    """A recorder that was killed, or that wrote to a pipe or passed 4 GiB, leaves the size wrong.

    So it holds only if the file's end or another chunk is there.
    """
    size = stated + max(0, left - stated) // WRAP * WRAP
    end = start + size + size % 2
    following = next(chunks(source, end), None) if size < left else None
    fits = following and following[1] + following[2] <= start + left + 1
    return size if fits or 0 <= left - size <= size % 2 else left


def centre_in(auxi: bytes) -> Optional[float]:
    """SpectraVue's chunk, which most programs follow, has it after two times of 16 bytes each.

    SDR Console's is XML in UTF-16.
    """
    if b"<" in (text := auxi.replace(b"\0", b""))[:4] and b"xml" in text[:64].lower():
        found = re.search(rb'RadioCenterFreq="(\d{1,12}(\.\d*)?)"', text)
        return float(found[1]) if found else None
    return int.from_bytes(auxi[32:36], "little") or None


def describe(source: Input) -> sigmf.Metadata:
    """The header, as the metadata that a SigMF recording of these samples would have."""
    contents: dict[bytes, bytes] = {}

    def read_chunks(place: int) -> Optional[tuple[int, int]]:
        for name, start, size in chunks(source, place):
            if name == b"data":
                return start, size
            if name in (b"fmt ", b"ds64", b"auxi"):
                contents[name] = source.peek(start, min(size, MOST_CHUNK_BYTES))
        return None

    data = read_chunks(MAGIC_BYTES)
    if data is None or len(contents.get(b"fmt ", b"")) < 16:
        raise ValueError(f"{source.name} is a damaged WAV file: it has no "
                         f"{'format before its samples' if data else 'samples'}")
    (start, size), trailing = data, 0
    if source.size is not None:
        if size == WRAP - 1 and b"ds64" in contents:
            size = int.from_bytes(contents[b"ds64"][8:16], "little")
        size = data_bytes(source, start, size, source.size - start)
        trailing = source.size - start - size
        read_chunks(start + size + size % 2)

    code, channels, rate, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", contents[b"fmt "])
    if code == EXTENSIBLE:
        code = int.from_bytes(contents[b"fmt "][24:26], "little")
    if channels % 2 or not channels:
        raise ValueError(f"{source.name} is a WAV file of {counted(channels, 'channel')}; the "
                         "receiver needs two for each antenna, I and Q")
    datatype = DATATYPES.get((code, frame_bytes // channels))
    if datatype is None or frame_bytes % channels:
        raise ValueError(f"{source.name} is a WAV file of format {code} with {bits} bits; save it "
                         "as PCM of 8, 16, 24 or 32 bits, or as floats")
    auxi = contents.get(b"auxi", b"")
    # The chunk's own rate can be the converter's, before decimation, so the format's comes first.
    rate = rate or int.from_bytes(auxi[36:40], "little")
    return sigmf.Metadata(source.name, {
        "global": {"core:datatype": datatype, "core:num_channels": channels // 2,
                   "core:sample_rate": rate, "core:trailing_bytes": trailing},
        "captures": [{"core:sample_start": 0, "core:header_bytes": start,
                      "core:frequency": centre_in(auxi)}]}, centre_wraps_at=WRAP)
