# SPDX-License-Identifier: GPL-3.0-or-later
"""The design command: searches for a code's factors or a basis, and finds the static alpha."""
import argparse
import contextlib
import json
import time
from typing import Any, Iterator, Optional

from .. import _native, link_config
from . import console, documents, ignored, numbers, options

# What the built-in table holds: (antennas, sizes of duc), and (antennas, Q, L) for dast and tast.
TABLE_DUC = [(2, range(2, 13)), (3, range(2, 9)), (4, range(2, 13)), (8, (4, 6, 8, 10, 12, 16)),
             (16, (4, 8, 11, 12))]
TABLE_THREADED = [(2, 2, 2), (2, 4, 2), (2, 2, 4), (2, 2, 8), (2, 4, 8), (2, 4, 16), (2, 8, 16),
                  (4, 2, 2), (4, 2, 4), (4, 4, 4), (4, 4, 8), (4, 8, 8), (4, 16, 16)]


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(
        commands, "design", "Search for a code's factors, or for a Gram-Schmidt basis.", design)
    parser.add_argument("--seconds", type=numbers.number, default=30.0,
                        help="the most time to search for (default: 30)")
    parser.add_argument("--seed", type=numbers.whole_number, default=1, metavar="S",
                        help="of the search (default: 1)")
    parser.add_argument("--out", metavar="FILE.json", help="save it, for --code and --basis")
    parser.add_argument("--table", action="store_true",
                        help="design all of the built-in table, for --seconds each, and print it")


def search(start: link_config, args: argparse.Namespace, interruptible: bool) -> link_config:
    """If it is interruptible, Ctrl-C only ends the search, and keeps the best so far."""
    stopped: list[int] = []
    searched = False
    if interruptible:
        console.on_termination(lambda number, _: stopped.append(number))
    bar = console.Progress(args.seconds, bar_format="{l_bar}{bar}| {remaining} left{postfix}")
    # A little of the time is kept for what comes after the search.
    began, budget = time.monotonic(), max(args.seconds - 1, args.seconds / 2)

    def go_on(merit: float) -> bool:
        nonlocal searched
        searched, elapsed = True, time.monotonic() - began
        bar.show(elapsed, note=f"best {merit:.4f}")
        return elapsed < budget and not stopped

    try:
        found = link_config(**_native.design(start, args.seed, go_on))
    finally:
        bar.close()
    if interruptible and not searched:
        ignored.warn(args, "this code and basis leave nothing to search for", "seconds", "seed")
    return found


def table_cases() -> Iterator[tuple[str, int]]:
    for antennas, sizes in TABLE_DUC:
        yield from ((f"duc:L={1 << bits}", antennas) for bits in sizes)
    for antennas, powers, phases in TABLE_THREADED:
        yield from ((f"{family}:Q={powers},L={phases}", antennas) for family in ("dast", "tast"))


def print_table(args: argparse.Namespace) -> None:
    """The table in lib/code/families. Each search starts from its row, so none gets worse."""
    for code, antennas in table_cases():
        for slots in (1, antennas):
            with contextlib.suppress(ValueError):
                start = link_config(code=code, tx_antennas=antennas, slots=slots)
                found = search(start, args, False)
                name, _, factors = found.code.partition(",u=")
                merit = found.med if slots == 1 else found.diversity_product
                console.write(f'{{"{name}", {antennas}, {str(slots > 1).lower()}, "{factors}"}}, '
                              f"// {merit:.4g}")


def is_blind(detector: Optional[str]) -> bool:
    return (detector or "").strip().lower().startswith(("blind", "msd"))


def starting_point(args: argparse.Namespace) -> link_config:
    """A blind detector would refuse the usual factors of duc, so it starts from those of mduc."""
    code = args.code or link_config(args.preset or options.PRESET).settings(resolved=False)["code"]
    code = code.strip().lower()
    if is_blind(args.detector) and code.startswith("duc") and "u" not in code[3:]:
        args.code = f"m{code}"
    start = options.config_from(args)
    if start.is_uplink:
        raise ValueError(f"code {start.code.partition(':')[0]} has no factors or basis to design")
    return start


def zeta(config: link_config) -> Optional[float]:
    return _native.code_figures(config, 1)["modified_diversity_product"]


def outcome(start: link_config, found: link_config, seed: int) -> dict[str, Any]:
    alphas = _native.static_alphas(found)
    result = {"version": _native.DESIGN_VERSION, "tx_antennas": found.tx_antennas,
              "slots": found.slots, "code": found.code, "basis": found.basis, "med": found.med,
              "diversity_product": found.diversity_product, "start_med": start.med,
              "start_diversity_product": start.diversity_product, **alphas,
              "frame_slots": int(alphas["frame_slots"] or 0), "seed": seed}
    if is_blind(found.detector):
        result.update(modified_diversity_product=zeta(found),
                      start_modified_diversity_product=zeta(start))
    return result


def describe(result: dict[str, Any]) -> str:
    if "modified_diversity_product" in result:
        return console.as_rows([("code", result["code"]), (
            "modified diversity product", "{modified_diversity_product:.6g} (was "
            "{start_modified_diversity_product:.6g}; lower is better)".format(**result))])
    alphas = ", ".join(f"{result[f'alpha_{key}']:.3f} ({source})" for key, source in (
        ("a34", "paper A eq. 34"), ("a35", "A eq. 35"), ("b17", "B eq. 17"))
        if result[f"alpha_{key}"] is not None)
    return console.as_rows([
        ("code", result["code"]), ("basis", result["basis"]),
        ("squared MED", "{med:.6g} (was {start_med:.6g})".format(**result)),
        ("diversity product",
         "{diversity_product:.6g} (was {start_diversity_product:.6g})".format(**result)),
        ("static alpha", f"{alphas}, for W = {result['frame_slots']}")
    ])


def check_limits(args: argparse.Namespace) -> None:
    if not (0 < args.seconds <= 1e7 and 0 <= args.seed < 2**64):
        raise ValueError("--seconds must be above 0 and at most 1e7, and --seed not negative")


def design(args: argparse.Namespace) -> int:
    check_limits(args)
    if args.table:
        ignored.warn_of_all(args, "--table has its own cases, and prints them as C++",
                            but=("table", "seconds", "seed"))
        print_table(args)
        return 0
    start, paths = starting_point(args), [args.out] if args.out else []
    documents.check(paths, ["json"])
    ignored.warn(args, "a design does not depend on it", "rx_antennas", "alpha", "fft", "cp",
                 "carriers", *ignored.OF_SENDER)
    if not is_blind(start.detector):
        ignored.warn(args, "only a blind detector changes a design", "detector")
    result = outcome(start, search(start, args, True), args.seed)
    text = json.dumps(result, indent=1, ensure_ascii=False) + "\n"
    try:
        documents.save(paths, lambda _: text.encode(errors="surrogateescape"))
    finally:
        console.write(console.as_json(result) if args.json else describe(result))
    if result["diversity_product"] < 1e-9 < result["start_diversity_product"]:
        console.warn("these factors gain distance but lose full diversity, so a link with them may "
                     "not survive a dead transmit antenna")
    return 0
