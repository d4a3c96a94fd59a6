# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the man page and Bash's completion from the parser: shell_files.py MAN_PAGE COMPLETION."""
import argparse
import re
import sys
from pathlib import Path
from typing import Iterator

from .. import __version__, preset_names
from .main import make_parser

ENVIRONMENT = {
    "DIFFMIMO_THREADS": "The threads that decode bursts. By default there is one for each core.",
    "DIFFMIMO_SIMD": "A plainer instruction set than the best of the CPU: avx2, sse4 or scalar.",
    "XDG_CACHE_HOME": "Holds the folder diffmimo, from which an interrupted ber resumes.",
}


def commands_of(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return next(dict(action.choices) for action in parser._actions
                if isinstance(action, argparse._SubParsersAction))


def roff(text: str) -> str:
    """Text that stays text, whatever it starts with."""
    return "\\&" + " ".join(text.split()).replace("\\", "\\e").replace("-", "\\-")


def describe_command(name: str, command: argparse.ArgumentParser) -> Iterator[str]:
    formatter = command._get_formatter()
    yield from (f'.SS "diffmimo {name}"', roff(command.description or ""))
    for group in command._action_groups:
        actions = [action for action in group._group_actions if action.dest != "help"]
        if actions and group not in (command._positionals, command._optionals):
            title = group.title or ""
            yield from (".PP", roff(f"{title[0].upper()}{title[1:]}:"))
        for action in actions:
            yield from (".TP", f"\\fB{roff(formatter._format_action_invocation(action))}\\fR",
                        roff(formatter._expand_help(action) if action.help else ""))


def man_page(parser: argparse.ArgumentParser) -> str:
    commands = commands_of(parser)
    lines = [f'.TH DIFFMIMO 1 "" "gr-diffmimo {__version__}" "User Commands"', ".nh", ".ad l",
             ".SH NAME", "diffmimo \\- a differential MIMO\\-OFDM modem",
             ".SH SYNOPSIS", ".B diffmimo", ".I COMMAND", "[\\fIOPTION\\fR...]", ".SH DESCRIPTION"]
    for name, command in commands.items():
        lines += [".TP", f".B {name}", roff(command.description or "")]
    lines.append(".SH COMMANDS")
    for name, command in commands.items():
        lines += describe_command(name, command)
    lines += ['.SH "EXIT STATUS"', roff((parser.epilog or "").partition(": ")[2])]
    lines.append(".SH ENVIRONMENT")
    for name, meaning in ENVIRONMENT.items():
        lines += [".TP", f".B {name}", roff(meaning)]
    lines += ['.SH "SEE ALSO"',
              roff("The manual, in share/doc/gr-diffmimo of the same prefix, has tutorials and "
                   "explains every term.")]
    return "\n".join(lines) + "\n"


def values_of(action: argparse.Action) -> list[str]:
    """Its choices, or the names that its help lists."""
    if action.dest == "preset":
        return preset_names()
    if action.choices:
        return list(action.choices)
    if action.dest == "channel":
        return [*(f"tdl-{letter}" for letter in "abcde"), *(f"tgn-{letter}" for letter in "abcdef"),
                "awgn", "rayleigh", "rician", "multipath", "mmwave"]
    if action.dest in ("fec", "detector", "alpha", "basis", "code", "clock_source", "time_source"):
        listed = re.split(r";|, as in| or a number", action.help or "")[0]
        return [word.partition(":")[0] for word in re.split(r", | or ", listed) if "." not in word]
    return []


def completion(parser: argparse.ArgumentParser) -> str:
    """Where it has no word to offer, Bash offers the names of files."""
    commands = commands_of(parser)
    cases = [f'diffmimo:*) words="{" ".join(commands)} --help --version" ;;']
    for name, command in commands.items():
        cases += [f'{name}:{flag}:*) words="{" ".join(values)}" ;;' for action in command._actions
                  if (values := values_of(action)) for flag in action.option_strings]
        flags = " ".join(flag for action in command._actions for flag in action.option_strings)
        cases.append(f'{name}:*:-*) words="{flags}" ;;')
    return "\n".join([
        "# Completes the command diffmimo in Bash.", "_diffmimo() {",
        "    local words= command=diffmimo word=${COMP_WORDS[COMP_CWORD]}",
        "    ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}",
        "    case $command:${COMP_WORDS[COMP_CWORD - 1]}:$word in",
        *(f"    {case}" for case in cases), "    esac",
        '    COMPREPLY=($(compgen -W "$words" -- "$word"))', "}",
        "complete -o default -F _diffmimo diffmimo\n"])


if __name__ == "__main__":
    for path, make in zip(sys.argv[1:], (man_page, completion)):
        Path(path).write_text(make(make_parser()))
