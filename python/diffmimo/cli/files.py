# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a command's input and output so that a failure destroys nothing."""
import contextlib
import os
import secrets
import select
import stat
import zlib
from typing import Iterator, Optional

from ..lab.named_files import files_in
from . import console

MAX_FILE_BYTES = 2**40 - 2
MOST_AHEAD_BYTES = 4 << 20

_spared: dict[str, os.stat_result] = {}


def spare(*settings: Optional[str]) -> None:
    """No output may replace a file that a setting names, as in measured:taps.npy or d.json."""
    for setting in filter(None, settings):
        bare = setting if setting.lower().endswith((".json", ".npy")) else ""
        _spared.update((path, os.stat(path)) for path in (bare, *files_in(setting))
                       if os.path.isfile(path))


class Input:
    """A file, or standard input for '-'."""

    def __init__(self, path: str) -> None:
        self.name = "standard input" if path == "-" else f"'{path}'"
        try:
            self.descriptor = 0 if path == "-" else os.open(path, os.O_RDONLY)
            self.status = os.fstat(self.descriptor)
        except OSError as failure:
            raise ValueError(f"cannot read {self.name}: {failure.strerror}") from None
        if stat.S_ISDIR(self.status.st_mode):
            raise ValueError(f"cannot read {self.name}: it is a folder")

        self.start = 0
        self.ahead = b""
        self.size: Optional[int] = None
        # Files that the kernel makes up as they are read claim a length that they do not have.
        last = self.status.st_size - 1
        if stat.S_ISREG(self.status.st_mode) and last >= 0 and os.pread(self.descriptor, 1, last):
            self.start = os.lseek(self.descriptor, 0, os.SEEK_CUR)
            self.size = max(0, self.status.st_size - self.start)
        if (self.size or 0) > MAX_FILE_BYTES:
            raise ValueError(f"{self.name} is over the limit of 1 TiB")

    def peek(self, place: int, count: int) -> bytes:
        """Fewer at the end. What must be taken from a pipe for this is kept in `ahead`."""
        if self.size is not None:
            count = min(count, self.size - place)
            return os.pread(self.descriptor, count, self.start + place) if count > 0 else b""
        readable = select.poll()
        readable.register(self.descriptor, select.POLLIN)
        while len(self.ahead) < min(place + count, MOST_AHEAD_BYTES):
            readable.poll()
            more = os.read(self.descriptor, min(place + count - len(self.ahead), 1 << 16))
            if not more:
                break
            self.ahead += more
        return self.ahead[place:place + count]

    def identity(self) -> int:
        """32 bits that are the same for the same content; random if that cannot be read twice."""
        if self.size is None:
            return secrets.randbits(32)
        checksum, step = 0, 1 << 20
        for offset in range(self.start, self.start + self.size, step):
            checksum = zlib.crc32(os.pread(self.descriptor, step, offset), checksum)
        return checksum


class Output:
    """Standard output for '-', a device or pipe as it is, or a file that appears on keep()."""

    def __init__(self, path: str, *sources: os.stat_result) -> None:
        self.name = "standard output" if path == "-" else f"'{path}'"
        self._final = os.path.realpath(path)
        self._draft: Optional[str] = None
        try:
            self.descriptor = self._open(path, (*sources, *_spared.values()))
        except OSError as failure:
            raise ValueError(f"cannot write {self.name}: {failure.strerror}") from None

    def _open(self, path: str, sources: tuple[os.stat_result, ...]) -> int:
        # Descriptor 1 has become the log, so its other names must follow the real one.
        standard = path in ("-", "/dev/stdout", "/dev/fd/1")
        self.is_standard_output = standard
        existing = None
        if standard or os.path.exists(path):
            existing = os.stat(console.standard_output() if standard else path)
        is_file = existing is None or stat.S_ISREG(existing.st_mode)
        if existing and is_file and any(os.path.samestat(existing, s) for s in sources):
            raise ValueError(f"{self.name} is also an input; choose another output")
        if standard:
            return console.standard_output()
        if not is_file or not os.path.basename(path):
            return os.open(path, os.O_WRONLY)
        if existing:
            os.close(os.open(path, os.O_WRONLY))
        draft = os.path.join(os.path.dirname(self._final), f".diffmimo-{secrets.token_hex(6)}")
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        self._draft = draft
        if existing:
            os.fchmod(descriptor, stat.S_IMODE(existing.st_mode))
        return descriptor

    @property
    def seekable(self) -> bool:
        return self._draft is not None

    def collides_with(self, other: "Output") -> bool:
        """Whether both end in one place, unless that keeps nothing."""
        if self.seekable or other.seekable:
            return self._final == other._final
        mine, theirs = os.fstat(self.descriptor), os.fstat(other.descriptor)
        return os.path.samestat(mine, theirs) and not os.path.samestat(mine, os.stat(os.devnull))

    def write(self, content: bytes) -> None:
        with self._naming_failure(), open(self.descriptor, "wb", closefd=False) as file:
            file.write(content)

    def keep(self) -> None:
        if self._draft:
            with self._naming_failure():
                os.fsync(self.descriptor)
                os.replace(self._draft, self._final)
            self._draft = None

    @contextlib.contextmanager
    def _naming_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as failure:
            raise OSError(f"cannot write {self.name}: {failure.strerror}") from None

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._draft:
            os.unlink(self._draft)
        if not self.is_standard_output:
            os.close(self.descriptor)
