# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the description of a figure: YAML that names curves by the options of a command."""
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import yaml

from .claims import CLAIM_KEYS, Claim, read_claim
from .files import read_bytes

FORMAT_VERSION = 1
MAX_MEBIBYTES = 1
MAX_PANELS = 24
MAX_RUNS = 2000

BUILT_IN = Path(__file__).parents[1] / "figures"
COMMANDS = ("ber", "info", "design")
SCALES = ("linear", "log")

# What a panel takes from the figure unless it has its own.
SHARED_KEYS = ("command", "x", "y", "xscale", "yscale", "curves", "claims")
FIGURE_KEYS = ("version", "title", "note", "options", "columns", "panels", *SHARED_KEYS)
PANEL_KEYS = ("title", "options", *SHARED_KEYS)

ALTERNATIVES = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class Curve:
    label: str
    runs: list[list[str]]  # the options of each


@dataclass(frozen=True)
class Panel:
    title: str
    command: str
    x: str
    y: str
    xscale: str
    yscale: str
    curves: list[Curve]
    claims: list[Claim]


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    note: str
    columns: int
    panels: list[Panel]


def mapping(node: Any, what: str, keys: Sequence[str]) -> dict[str, Any]:
    if not isinstance(node, dict):
        raise ValueError(f"{what} must be a mapping with keys from {', '.join(keys)}")
    if unknown := [key for key in node if key not in keys]:
        raise ValueError(f"{what} has the unknown key '{unknown[0]}'; it takes {', '.join(keys)}")
    return node


def text(node: Any, what: str, choices: Sequence[str] = ()) -> str:
    if not isinstance(node, str):
        raise ValueError(f"{what} must be text; quote it if it starts with a bracket or has ': '")
    if choices and (node := node.lower()) and node not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not '{node}'")
    return node.strip()


def listed(node: Any) -> list[Any]:
    return node if isinstance(node, list) else [node]


def expand(*texts: str) -> list[list[str]]:
    """The texts once for each alternative. All groups such as {2|4|8} step together."""
    counts = {group.count("|") + 1 for each in texts for group in ALTERNATIVES.findall(each)}
    if len(counts) > 1:
        raise ValueError(f"the groups in braces differ in length in '{' '.join(texts)}'")
    return [[ALTERNATIVES.sub(lambda group: group[1].split("|")[index].strip(), each)
             for each in texts] for index in range(max(counts, default=1))]


def read_curves(node: Any, shared: str) -> list[Curve]:
    if not isinstance(node, dict) or not node:
        raise ValueError("curves must map each label to its options")
    curves: list[Curve] = []
    room = MAX_RUNS
    for label, runs in node.items():
        lines = [text(run, f"curve '{label}'") for run in listed(runs)]
        for name, *own in expand(label, *lines) if "{" in label else [[label, *lines]]:
            options = [each for line in own for each, in expand(f"{shared} {line}")]
            if (room := room - len(options)) < 0 or not options:
                raise ValueError(f"a curve needs a run, and a panel has at most {MAX_RUNS:,}")
            curves.append(Curve(name, [shlex.split(each) for each in options]))
    return curves


def read_claims(node: Any, labels: list[str]) -> list[Claim]:
    """One that names no curve is made of each."""
    node = {key: text(value, key) for key, value in mapping(node, "a claim", CLAIM_KEYS).items()}
    if "of" in node or "what" not in node:
        return [read_claim(node, labels)]
    return [read_claim({**node, "of": label, "what": f"{label}: {node['what']}"}, labels)
            for label in labels]


def read_panels(node: Any, figure: dict[str, Any]) -> list[Panel]:
    node = {**{key: figure[key] for key in SHARED_KEYS if key in figure},
            **mapping(node, "a panel", PANEL_KEYS)}
    command = text(node.get("command", ""), "command", COMMANDS) or "ber"
    x, y = (text(node.get(key, usual if command == "ber" else ""), key)
            for key, usual in (("x", "snr_db"), ("y", "ber")))
    if not y or not (x or y == "constellation"):
        raise ValueError(f"a panel of {command} needs x and y")
    xscale, yscale = (text(node.get(key, ""), key, SCALES) for key in ("xscale", "yscale"))
    first, own = (text(each.get("options", ""), "options") for each in (figure, node))
    title = text(node.get("title", ""), "title")
    panels = []
    for title, own in expand(title, own) if "{" in title else [[title, own]]:
        curves = read_curves(node.get("curves"), f"{first} {own}")
        claims = [claim for each in listed(node.get("claims", []))
                  for claim in read_claims(each, [curve.label for curve in curves])]
        panels.append(Panel(title, command, x, y, xscale, yscale, curves, claims))
        if len(panels) > MAX_PANELS:
            break
    return panels


class TextLoader(yaml.BaseLoader):
    """Every value stays text, and a repeated key cannot quietly replace a curve."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        found = super().construct_mapping(node, deep)
        if len(found) < len(node.value):
            raise ValueError(f"a key is repeated in the mapping at line {node.start_mark.line + 1}")
        return found


def read_figure(name: str, content: bytes) -> Figure:
    node = yaml.load(content, TextLoader)
    version = node.get("version") if isinstance(node, dict) else None
    if isinstance(version, str) and version.isdecimal() and int(version) > FORMAT_VERSION:
        raise ValueError("it is from a newer release of diffmimo")
    if version != str(FORMAT_VERSION):
        raise ValueError(f"a description needs the line 'version: {FORMAT_VERSION}'")
    mapping(node, "the figure", FIGURE_KEYS)
    panels = [panel for each in listed(node.get("panels", {}))[:MAX_PANELS + 1]
              for panel in read_panels(each, node)]
    if not 1 <= len(panels) <= MAX_PANELS:
        raise ValueError(f"a figure must have 1 to {MAX_PANELS} panels")
    usual = 2 if len(panels) == 4 else 3
    columns = int(text(node.get("columns", ""), "columns", list("123456")) or usual)
    return Figure(name, text(node.get("title", name), "title"), text(node.get("note", ""), "note"),
                  min(columns, len(panels)), panels)


def load(path: Path) -> Figure:
    content = read_bytes(path, MAX_MEBIBYTES)
    try:
        return read_figure(path.stem, content)
    except (ValueError, yaml.YAMLError, RecursionError) as fault:
        raise ValueError(f"'{path}': {' '.join(str(fault).split())}") from None


def built_in() -> list[Path]:
    """A2 comes before A10."""
    return sorted(BUILT_IN.glob("*.yml"),
                  key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(3), path.stem))


def find(names: Sequence[str]) -> list[Path]:
    """A name is that of a built-in figure, a paper's letter, 'all', or a file's."""
    paths: list[Path] = []
    for name in names:
        found = [Path(name)] if name.lower().endswith((".yml", ".yaml")) else [
            path for path in built_in()
            if name.lower() in ("all", path.stem.lower(), path.stem.lower().rstrip("0123456789"))]
        if not found:
            raise ValueError(f"there is no figure '{name}'; run diffmimo reproduce for the list, "
                             "or name a file that ends in .yml")
        paths += found
    return list(dict.fromkeys(paths))
