# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses the command line, runs a command, and turns its outcome into an exit status."""
import signal
import sys
import warnings
from typing import Optional, Sequence

from .. import __version__
from . import ber, console, design, doctor, info, link, ota, plot, reproduce, rx, tun, tx
from .options import Parser

COMMANDS = (link, tx, rx, tun, ota, ber, plot, info, design, reproduce, doctor)


def make_parser() -> Parser:
    parser = Parser(
        prog="diffmimo",
        description="A differential MIMO-OFDM modem.",
        epilog="Exit status: 0 done, 1 data lost or a run failed, 2 bad usage or input.")
    parser.add_argument("--version", action="version", version=f"diffmimo {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in COMMANDS:
        module.add_commands(commands)
    return parser


def main(arguments: Optional[Sequence[str]] = None) -> int:
    try:
        args = make_parser().parse_args(arguments)
    except OSError as failure:
        print(f"diffmimo: {console.describe(failure)}", file=sys.stderr)
        return 1
    warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
    console.reserve_standard_output()
    console.on_termination(signal.default_int_handler)
    try:
        return int(args.run(args))
    except ValueError as refusal:
        cause, status = str(refusal), 2
    except OSError as failure:
        cause, status = console.describe(failure), 1
    except ModuleNotFoundError as missing:
        cause, status = f"this needs the Python package {missing.name}; install it", 1
    except MemoryError:
        cause, status = "out of memory; try fewer antennas, carriers or codewords", 1
    except KeyboardInterrupt:
        cause, status = "interrupted", 1
    print(f"diffmimo {args.command}: {cause}", file=sys.stderr)
    return status
