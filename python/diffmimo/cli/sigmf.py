# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata: reading anyone's, and writing ours."""
import json
import os
import tarfile
from dataclasses import dataclass
from typing import Any, Iterable, Mapping, Optional

from .. import __version__, link_config
from .files import Input

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
MAX_META_BYTES = 256 << 20
GENERATOR = "diffmimo"
EXTENSION: dict[str, Any] = {"name": "diffmimo", "version": "1.0.0", "optional": True}
SCHEME_KEY, TEST_KEY = "diffmimo:scheme", "diffmimo:test"

Document = dict[str, Any]


def stem_of(path: str) -> Optional[str]:
    """The name that both files of a recording share, if `path` is one of them."""
    stem, suffix = os.path.splitext(path)
    return stem if suffix in (META, DATA) else None


@dataclass
class Metadata:
    name: str
    document: Document

    def __post_init__(self) -> None:
        if not isinstance(self.document, dict) or not isinstance(self.document.get("global"), dict):
            raise self.refusal("it has no 'global' object")
        for section in ("captures", "annotations"):
            entries = self.document.setdefault(section, [])
            if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
                raise self.refusal(f"'{section}' must be a list of objects")

    def refusal(self, reason: str) -> ValueError:
        return ValueError(f"{self.name} is not valid SigMF: {reason}")

    def field(self, key: str, *kinds: type, within: Optional[Document] = None) -> Any:
        """A global value, or one of an entry. None if it is absent."""
        value = (self.document["global"] if within is None else within).get(key)
        if value is not None and type(value) not in kinds:
            raise self.refusal(f"{key} cannot be {json.dumps(value)[:40]}")
        return value

    def count(self, key: str, default: int = 0, within: Optional[Document] = None) -> int:
        value = self.field(key, int, float, within=within)
        if value is not None and not (0 <= value < 2**63 and value == int(value)):
            raise self.refusal(f"{key} cannot be {value}")
        return default if value is None else int(value)

    def datatype(self) -> str:
        datatype: Optional[str] = self.field("core:datatype", str)
        if not datatype:
            raise self.refusal("it has no core:datatype")
        if datatype.startswith("r"):
            raise ValueError(f"{self.name} holds real-valued samples ({datatype}); the receiver "
                             "needs complex ones")
        # Early writers left the byte order out, or gave one for single bytes.
        kind, _, order = datatype.partition("_")
        return kind if kind.endswith("8") else f"{kind}_{order or 'le'}"

    def rate(self) -> Optional[float]:
        rate = self.field("core:sample_rate", int, float)
        return float(rate) if rate and 0 < rate < 1e15 else None

    def headers(self) -> list[tuple[int, int]]:
        """Bytes of the data file that are not samples, as (sample that follows, bytes)."""
        first = self.count("core:offset")
        return sorted((max(0, self.count("core:sample_start", within=capture) - first), size)
                      for capture in self.document["captures"]
                      if (size := self.count("core:header_bytes", within=capture)))

    def ours(self, key: str) -> Optional[Document]:
        """A value of our extension."""
        for extension in self.field("core:extensions", list, dict) or ():
            if isinstance(extension, dict) and extension.get("name") == EXTENSION["name"]:
                if not str(extension.get("version")).startswith("1."):
                    raise ValueError(f"{self.name} has version {extension.get('version')} of the "
                                     "diffmimo extension; this program reads version 1")
        value: Optional[Document] = self.field(key, dict)
        return value

    def annotate(self, bursts: Iterable[Mapping[str, Any]], config: link_config) -> None:
        """Replaces our own annotations by one for each burst, and keeps all others."""
        entries = [entry for entry in self.document["annotations"]
                   if entry.get("core:generator") != GENERATOR]
        links = {config.fec: config}
        for burst in bursts:
            if burst["fec"] not in links:
                links[burst["fec"]] = link_config(**{**config.settings(), "fec": burst["fec"]})
            entries.append({
                "core:sample_start": self.count("core:offset") + max(0, burst["arrival_sample"]),
                "core:sample_count": links[burst["fec"]].burst_samples(burst["payload_bytes"]),
                "core:label": f"packet {burst['sequence']}",
                "core:generator": GENERATOR,
                **{f"diffmimo:{key}": burst[key] for key in (
                    "sequence", "payload_bytes", "fec", "snr_db", "cfo_spacings", "mean_alpha")}})
        entries.sort(key=lambda entry: self.count("core:sample_start", within=entry))
        self.document["annotations"] = entries
        extensions = self.document["global"].setdefault("core:extensions", [])
        if isinstance(extensions, dict):
            extensions[EXTENSION["name"]] = EXTENSION["version"]
        elif not any(isinstance(e, dict) and e.get("name") == EXTENSION["name"]
                     for e in extensions or ()):
            self.document["global"]["core:extensions"] = [*(extensions or ()), EXTENSION]

    def encode(self) -> bytes:
        return json.dumps(self.document, indent=2).encode() + b"\n"


def parse(name: str, text: bytes) -> Metadata:
    if len(text) > MAX_META_BYTES:
        raise ValueError(f"{name} is over the limit of 256 MiB for metadata")
    try:
        return Metadata(name, json.loads(text))
    except (json.JSONDecodeError, UnicodeError, RecursionError) as failure:
        raise ValueError(f"{name} is not valid JSON: {failure}") from None


def read(source: Input) -> Metadata:
    with open(source.descriptor, "rb") as file:
        return parse(source.name, file.read(MAX_META_BYTES + 1))


def read_archive(source: Input) -> tuple[Metadata, int]:
    """The metadata of an archive's one recording, and the size of its data, which is read next."""
    try:
        with open(source.descriptor, "rb", closefd=False) as file, \
                tarfile.open(fileobj=file, mode="r:") as archive:
            members = {m.name: m for m in archive if m.isfile() and not m.issparse()}
            stems = [name[:-len(META)] for name in members
                     if name.endswith(META) and name[:-len(META)] + DATA in members]
            if len(stems) != 1:
                raise ValueError(f"{source.name} holds {len(stems)} recordings; unpack it with tar "
                                 "and name the one to read")
            meta, data = members[stems[0] + META], members[stems[0] + DATA]
    except tarfile.TarError as failure:
        raise ValueError(f"{source.name} is not a SigMF archive: {failure}") from None
    text = os.pread(source.descriptor, min(meta.size, MAX_META_BYTES + 1), meta.offset_data)
    os.lseek(source.descriptor, data.offset_data, os.SEEK_SET)
    return parse(source.name, text), data.size


def describe(datatype: str, channels: int, config: link_config, rate: float,
             captures: list[Document], extra: Mapping[str, Any]) -> Metadata:
    return Metadata("the recording", {
        "global": {
            "core:version": "1.2.0", "core:datatype": datatype, "core:num_channels": channels,
            "core:sample_rate": rate, "core:recorder": f"{GENERATOR} {__version__}",
            "core:extensions": [EXTENSION], SCHEME_KEY: config.settings(), **extra},
        "captures": captures})
