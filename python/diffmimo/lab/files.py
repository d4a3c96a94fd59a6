# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a user's file whole."""
import os
from typing import Union

PathLike = Union[str, "os.PathLike[str]"]


def read_bytes(path: PathLike, most_mebibytes: int) -> bytes:
    try:
        with open(path, "rb") as file:
            content = file.read((most_mebibytes << 20) + 1)
    except OSError as failure:
        raise ValueError(f"cannot read '{path}': {failure.strerror}") from None
    if len(content) > most_mebibytes << 20:
        raise ValueError(f"'{path}' is over the limit of {most_mebibytes} MiB")
    return content
