# SPDX-License-Identifier: GPL-3.0-or-later
"""What the names of a recording's files say of them."""
import os
from typing import Optional, Sequence

from ..cli.console import counted
from . import sigmf

FORMATS = {"cf32": "cf32_le", "ci16": "ci16_le", "ci8": "ci8", "cu8": "cu8"}
OTHER_SUFFIXES = {"sc16": "ci16", "cs16": "ci16", "sc8": "ci8", "cs8": "ci8"}
# Read as raw samples, these would only seem to hold no burst.
NOT_RAW = {".gz": "unpack it", ".xz": "unpack it", ".zip": "unpack it",
           ".npy": "save the array with tofile()", ".npz": "save the array with tofile()",
           ".mat": "save raw samples", ".wav": "it has no WAV header",
           **{suffix: f"name it {suffix}" for suffix in (sigmf.META, sigmf.DATA, sigmf.ARCHIVE)}}


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def raw_datatype(path: str, chosen: Optional[str]) -> str:
    suffix = suffix_of(path)[1:]
    name = chosen or OTHER_SUFFIXES.get(suffix) or suffix
    return FORMATS.get(name, FORMATS["cf32"])


def share(antennas: int, paths: Sequence[str]) -> int:
    """The channels in each of several files."""
    if antennas % len(paths):
        raise ValueError(f"{len(paths)} files cannot share {counted(antennas, 'antenna')}; give "
                         "one file, or one for each antenna")
    if len({os.path.realpath(sigmf.stem_of(path) or path) for path in paths}) < len(paths):
        raise ValueError("the same file is named for two antennas")
    return antennas // len(paths)


def check_apart(outputs: Sequence[str], recorded: Optional[Sequence[str]]) -> None:
    taken = {os.path.realpath(sigmf.stem_of(path) or path) for path in recorded or ()}
    for path in outputs:
        if os.path.realpath(sigmf.stem_of(path) or path) in taken:
            raise ValueError(f"--out and --record both name '{path}'")
