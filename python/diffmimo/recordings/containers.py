# SPDX-License-Identifier: GPL-3.0-or-later
"""What holds SigMF recordings: folders, archives and collections."""
import contextlib
import glob
import hashlib
import os
import tarfile
from typing import Any, Iterable, Mapping, Sequence

from ..cli.files import Input
from . import sigmf


def real_paths(paths: Iterable[str]) -> list[str]:
    return [os.path.realpath(path) for path in paths]


class Folder:
    """The file system, as an Archive presents its members."""

    def has(self, path: str) -> bool:
        return os.path.exists(path)

    def below(self, folder: str) -> Iterable[str]:
        return (os.path.join(parent, name) for parent, _, names in os.walk(folder or ".")
                for name in names)

    def open(self, path: str) -> Input:
        return Input(path)


class Archive(Folder):
    """A tar file, whose members are read where they lie."""

    def __init__(self, path: str) -> None:
        self._path, source = path, Input(path)
        self.name = source.name
        try:
            with open(source.descriptor, "rb") as file, \
                    tarfile.open(fileobj=file, mode="r:") as archive:
                # macOS adds a ._NAME beside each file that it packs.
                self._members = {os.path.normpath(m.name): m for m in archive if m.isfile()
                                 and not m.issparse()
                                 and not os.path.basename(m.name).startswith("._")}
        except (tarfile.TarError, MemoryError, OverflowError) as failure:
            raise ValueError(f"{self.name} is not a SigMF archive: "
                             f"{str(failure) or 'a header is damaged'}") from None

    def has(self, path: str) -> bool:
        return os.path.normpath(path) in self._members

    def below(self, folder: str) -> Iterable[str]:
        return self._members

    def open(self, path: str) -> Input:
        if not self.has(path):
            raise ValueError(f"{self.name} has no '{path}'")
        member, source = self._members[os.path.normpath(path)], Input(self._path)
        source.name, source.size = f"'{path}' in {self.name}", max(0, member.size)
        source.start = os.lseek(source.descriptor, member.offset_data, os.SEEK_SET)
        return source

    def recordings(self) -> list[str]:
        """The metadata of its one recording, or of those that its collection lists."""
        metas, collections = ([name for name in self._members if name.endswith(suffix)]
                              for suffix in (sigmf.META, sigmf.COLLECTION))
        whole = [name for name in metas if self.has(name[:-len(sigmf.META)] + sigmf.DATA)] or metas
        if len(collections) == 1 and len(metas) > 1:
            return Collection(collections[0], self).recordings
        if len(whole) != 1:
            raise ValueError(f"{self.name} holds {len(whole)} recordings, and no one collection to "
                             "order them; unpack it with tar and name those to read")
        return whole


class Collection:
    def __init__(self, path: str, within: Folder) -> None:
        self.path, self._within, self.source = path, within, within.open(path)
        try:
            self._document = sigmf.load(self.source)
            # A stream is {"name": NAME, "hash": HASH}, or [NAME, HASH].
            self._streams: list[Any] = self._document["collection"]["core:streams"]
            self.recordings = [self._find(stream["name"] if isinstance(stream, dict)
                                          else (stream + [])[0]) for stream in self._streams]
        except (LookupError, TypeError):
            self.recordings = []
        finally:
            os.close(self.source.descriptor)
        if not self.recordings:
            raise ValueError(f"{self.source.name} is not a SigMF collection whose core:streams "
                             "name recordings")

    def _find(self, name: str) -> str:
        """A recording's metadata: where its name says, or else in any folder below."""
        folder, meta = os.path.dirname(self.path), (sigmf.stem_of(name) or name) + sigmf.META
        if os.path.isabs(meta):
            # sigmf-python stores a path as it was given, on whatever machine that was.
            inside = os.path.relpath(meta, folder or ".")
            meta = os.path.basename(meta) if inside.startswith("../") else inside
        if ".." in meta.split("/"):
            raise ValueError(f"{self.source.name} names '{name}', which is outside its folder")
        path, base = os.path.join(folder, meta), os.path.basename(meta)
        for usual in (path, os.path.join(path[:-len(sigmf.META)], base)):
            if self._within.has(usual):
                return usual
        found = [each for each in self._within.below(folder) if os.path.basename(each) == base]
        if len(found) > 1:
            raise ValueError(f"{self.source.name} names '{name}', which could be '{found[0]}' or "
                             f"'{found[1]}'")
        return found[0] if found else path

    def rehashed(self, contents: Mapping[str, bytes]) -> bytes:
        """The collection, once the metadata files with these real paths have these contents."""
        for stream, path in zip(self._streams, real_paths(self.recordings)):
            if path in contents:
                digest = hashlib.sha512(contents[path]).hexdigest()
                if isinstance(stream, dict):
                    stream["hash"] = digest
                else:
                    stream[1:2] = [digest]
        return sigmf.encode(self._document)


def collections_of(metas: Sequence[str], named: Sequence[str]) -> list[Collection]:
    """Those that list any of the recordings: among `named`, beside them, or one folder up."""
    paths = [*named, *(path for meta in metas for up in ("", "..") for path in glob.glob(
        os.path.join(glob.escape(os.path.dirname(meta)), up, f"*{sigmf.COLLECTION}")))]
    found: dict[str, Collection] = {}
    for path in filter(os.path.isfile, dict.fromkeys(paths)):
        with contextlib.suppress(ValueError):
            collection = Collection(path, Folder())
            if set(real_paths(collection.recordings)) & set(real_paths(metas)):
                found.setdefault(os.path.realpath(path), collection)
    return list(found.values())
