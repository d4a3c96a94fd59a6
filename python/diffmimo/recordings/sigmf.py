# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata: reading anyone's, and writing ours."""
import json
import os
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Iterable, Mapping, Optional

from .. import __version__, link_config
from ..cli.files import Input
from .timeline import Timeline

META, DATA, ARCHIVE, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf", ".sigmf-collection"
MAX_META_BYTES = 256 << 20
GENERATOR = "diffmimo"
EXTENSION: dict[str, Any] = {"name": "diffmimo", "version": "1.0.0", "optional": True}
# Extensions that only describe the samples, which some writers still mark as not optional.
HARMLESS = ("diffmimo", "antenna", "capture_details", "signal", "spatial", "traceability")
SCHEME_KEY, TEST_KEY = "diffmimo:scheme", "diffmimo:test"

Document = dict[str, Any]
Bursts = Iterable[Mapping[str, Any]]


def stem_of(path: str) -> Optional[str]:
    """The name that both files of a recording share, if `path` is one of them."""
    stem, suffix = os.path.splitext(path)
    return stem if suffix in (META, DATA) else None


@dataclass
class Metadata:
    """Other formats' headers are put in these terms too."""
    name: str
    document: Document
    centre_wraps_at: Optional[int] = None

    def __post_init__(self) -> None:
        if not isinstance(self.document, dict) or not isinstance(self.document.get("global"), dict):
            raise self.refusal("it has no 'global' object")
        for section in ("captures", "annotations"):
            entries = self.document.setdefault(section, [])
            if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
                raise self.refusal(f"'{section}' must be a list of objects")
        for extension in self._extensions():
            if extension.get("optional") is False and extension.get("name") not in HARMLESS:
                raise ValueError(f"{self.name} cannot be read without the extension "
                                 f"{extension.get('name')}, which this program lacks; if the "
                                 'samples are plain, set its "optional" to true')

    def _extensions(self) -> list[Document]:
        listed = self.field("core:extensions", list, dict) or ()
        return [extension for extension in listed if isinstance(extension, dict)]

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
        if not (datatype.isascii() and datatype.isprintable()):
            raise self.refusal(f"core:datatype cannot be {json.dumps(datatype)[:40]}")
        if datatype.startswith("r"):
            raise ValueError(f"{self.name} holds real-valued samples ({datatype}); the receiver "
                             "needs complex ones")
        # Early writers left the byte order out, or gave one for single bytes.
        kind, _, order = datatype.partition("_")
        return kind if kind.endswith("8") else f"{kind}_{order or 'le'}"

    def rate(self) -> Optional[float]:
        rate = self.field("core:sample_rate", int, float)
        return float(rate) if rate and 0 < rate < 1e15 else None

    def centres(self, near: float) -> list[tuple[int, float]]:
        """(sample, the centre frequency from there on), where that is stated and changes.

        A centre that may have lost its top bits gets those that bring it closest to `near`.
        """
        first, wrap = self.count("core:offset"), self.centre_wraps_at
        stated = sorted(
            (max(0, self.count("core:sample_start", within=capture) - first),
             centre + (wrap * max(0, round((near - centre) / wrap)) if wrap else 0))
            for capture in self.document["captures"]
            if (centre := self.field("core:frequency", int, float, within=capture)) is not None
            and abs(centre) < 1e15)
        return [now for before, now in zip([(0, None), *stated], stated) if now[1] != before[1]]

    def headers(self) -> list[tuple[int, int]]:
        """Bytes of the data file that are not samples, as (sample that follows, bytes)."""
        first = self.count("core:offset")
        return sorted((max(0, self.count("core:sample_start", within=capture) - first), size)
                      for capture in self.document["captures"]
                      if (size := self.count("core:header_bytes", within=capture)))

    def timeline(self, length: Optional[int] = None) -> Timeline:
        """A capture without core:global_index goes on from the one before."""
        first = self.count("core:offset")
        marks = {0: first}
        for start, index in sorted((self.count("core:sample_start", within=capture),
                                    self.count("core:global_index", within=capture))
                                   for capture in self.document["captures"]
                                   if capture.get("core:global_index") is not None):
            marks[max(0, start - first)] = index + max(0, first - start)
        return Timeline(marks.items(), length)

    def ours(self, key: str) -> Optional[Document]:
        """A value of our extension."""
        for extension in self._extensions():
            if extension.get("name") == EXTENSION["name"]:
                if not str(extension.get("version")).startswith("1."):
                    raise ValueError(f"{self.name} has version {extension.get('version')} of the "
                                     "diffmimo extension; this program reads version 1")
        value: Optional[Document] = self.field(key, dict)
        # Some tools write every JSON number with a point.
        return value and {name: int(each) if isinstance(each, float) and each.is_integer() else each
                          for name, each in value.items()}

    def annotate(self, bursts: Bursts, config: link_config, heard: Timeline,
                 stored: Timeline, origin: int = 0, step: float = 1) -> None:
        """Replaces our own annotations by one for each burst, and keeps all others.

        `heard` is the timeline of the receiver's input, and `stored` that of this recording.
        Index n of the first is `origin` + n `step` of the second.
        """
        entries = [entry for entry in self.document["annotations"]
                   if entry.get("core:generator") != GENERATOR]
        links = {config.fec: config}
        for burst in bursts:
            if burst["fec"] not in links:
                links[burst["fec"]] = link_config(**{**config.settings(), "fec": burst["fec"]})
            index = heard.index_of(burst["arrival_sample"])
            start, end = (stored.place_of(origin + round(each * Fraction(step))) for each in (
                index, index + links[burst["fec"]].burst_samples(burst["payload_bytes"])))
            if start == end:
                continue
            entries.append({
                "core:sample_start": self.count("core:offset") + start,
                "core:sample_count": end - start,
                "core:label": f"packet {burst['sequence']}"
                              + (f" of user {burst['user']}" if "user" in burst else ""),
                "core:generator": GENERATOR,
                **{f"diffmimo:{key}": burst[key] for key in (
                    "sequence", "payload_bytes", "fec", "snr_db", "cfo_spacings", "mean_alpha")}})
        entries.sort(key=lambda entry: self.count("core:sample_start", within=entry))
        self.document["annotations"] = entries
        extensions = self.document["global"].setdefault("core:extensions", [])
        if isinstance(extensions, dict):
            extensions[EXTENSION["name"]] = EXTENSION["version"]
        elif not any(e.get("name") == EXTENSION["name"] for e in self._extensions()):
            self.document["global"]["core:extensions"] = [*(extensions or ()), EXTENSION]


def encode(document: Document) -> bytes:
    return json.dumps(document, indent=2).encode() + b"\n"


def load(source: Input) -> Any:
    size = source.size
    with open(source.descriptor, "rb", closefd=False) as file:
        text = b"" if (size or 0) > MAX_META_BYTES else file.read(
            MAX_META_BYTES + 1 if size is None else size)
    if max(size or 0, len(text)) > MAX_META_BYTES:
        raise ValueError(f"{source.name} is over the limit of 256 MiB for metadata")
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as failure:
        raise ValueError(f"{source.name} is not valid JSON: {failure}") from None


def describe(datatype: str, channels: int, config: link_config, rate: float,
             captures: list[Document], extra: Mapping[str, Any]) -> Metadata:
    return Metadata("the recording", {
        "global": {
            "core:version": "1.2.0", "core:datatype": datatype, "core:num_channels": channels,
            "core:sample_rate": rate, "core:recorder": f"{GENERATOR} {__version__}",
            "core:extensions": [EXTENSION], SCHEME_KEY: config.settings(), **extra},
        "captures": captures})
