# SPDX-License-Identifier: GPL-3.0-or-later
"""A result as CSV, and back from its JSON."""
import csv
import io
import json
from typing import Any

from .files import PathLike, read_bytes
from .results import FORMAT_VERSION, INTERVALS, Result, Row

MAX_MEBIBYTES = 64


def as_csv(result: Result) -> str:
    def cell(value: Any) -> Any:
        # A spreadsheet would run text that starts like a formula.
        is_formula = isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@")
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    rows = [{"label": result["label"], **row,
             "detector": row.get("detector", result["scheme"]["detector"])}
            for row in result["points"]]
    writer = csv.writer(text, lineterminator="\n")
    keys = dict.fromkeys(["label", *(key for row in rows for key in row
                                     if key != "detector" or key == result["sweep"]), "detector"])
    writer.writerow(map(cell, keys))
    writer.writerows([cell(row.get(key)) for key in keys] for row in rows)
    return text.getvalue()


def require(node: Any, where: str, key: str, kind: str, *types: type) -> None:
    if not isinstance(node, dict) or key not in node:
        raise ValueError(f"{where} has no '{key}'")
    if type(node[key]) not in types:
        raise ValueError(f"'{key}' of {where} must be {kind}, not {json.dumps(node[key])[:40]}")


def check_point(row: Row, where: str, sweep: str) -> None:
    require(row, where, "snr_db", "a number", int, float)
    if sweep:
        require(row, where, sweep, "a number or text", int, float, str)
    for key in [key for key in row if key not in (sweep, "finished", "detector")]:
        require(row, where, key, "a number", int, float, type(None))
        for end in INTERVALS.get(key, ()) if row[key] is not None else ():
            require(row, where, end, "a number", int, float)


def check(result: Result) -> None:
    require(result, "the result", "label", "text", str)
    require(result, "the result", "measures", "a list", list)
    require(result, "the result", "sweep", "a name or null", str, type(None))
    require(result, "the result", "points", "a list", list)
    for index, row in enumerate(result["points"]):
        check_point(row, f"point {index + 1}", result["sweep"])


def load(path: PathLike) -> Result:
    content = read_bytes(path, MAX_MEBIBYTES)
    try:
        result: Result = json.loads(content)
        require(result, "the result", "version", "a number", int, float)
        if result["version"] <= FORMAT_VERSION:
            check(result)
            return result
    except UnicodeDecodeError:
        raise ValueError(f"'{path}' is not text in UTF-8 or UTF-16; save it as UTF-8") from None
    except (ValueError, RecursionError) as fault:
        raise ValueError(f"'{path}' is not a JSON result of diffmimo ber: {fault}") from None
    raise ValueError(f"'{path}' is from a newer release of diffmimo")
