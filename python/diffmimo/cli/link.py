# SPDX-License-Identifier: GPL-3.0-or-later
"""The link command: a file through a simulated link."""
import argparse
import contextlib
import os
import stat

from .. import channel_model, link_config, transmitter, uplink_transmitter
from . import arq, ignored, numbers, options
from .console import counted
from .files import Input, Output
from .report import Report, Transmitter
from .transfer import (LENGTH_TAG, REBUILT, SENT, Rebuilder, check_output, make_sender, name_ends,
                       piece_bytes)
from .users import UsersReport


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "link", "Send a file through a simulated link.", link)
    for flag, file in (("--in", SENT), ("--out", REBUILT)):
        parser.add_argument(flag, action="append", **file).help = (
            f"{file['help']}. In an uplink, once for each user")
    options.add_arq(parser.add_argument)
    options.add_mode(parser)
    options.add_iterations(parser)
    options.add_channel(parser, "awgn")(
        "--snr", type=numbers.number, default=30.0, metavar="DB",
        help="on a data carrier at each receive antenna (default: 30)")


def choose_files(args: argparse.Namespace, config: link_config) -> tuple[list[str], list[str]]:
    """What each user sends, and where its copy goes."""
    sent, copies = args.source, args.sink
    given = f"{len(sent)} --in and {len(copies)} --out"
    if not config.is_uplink:
        if min(len(sent), len(copies)) > 1:
            raise ValueError(f"there are {given}, but code {config.code[:48]} is for one user; "
                             f"give an uplink's, such as --code stbc-sm:users={len(sent)}")
        for flag, paths in (("--in", sent), ("--out", copies)):
            if len(paths) > 1:
                ignored.say(f"the earlier {flag}", "with one user, the last one replaces it")
        return sent[-1:], copies[-1:]
    if not len(sent) == len(copies) == config.users:
        raise ValueError(f"there are {given}, but code {config.code} has "
                         f"{counted(config.users, 'user')}; give one of both for each user")
    return sent, copies


def check_unshared(sources: list[Input], sinks: list[Output]) -> None:
    """Users may send the same file, but two who read one pipe would each get a part of it."""
    for user, source in enumerate(sources):
        for other in sources[:user]:
            if source.descriptor == other.descriptor or (
                    stat.S_ISFIFO(source.status.st_mode)
                    and os.path.samestat(source.status, other.status)):
                raise ValueError(f"two users cannot both read {source.name}")
    for user, sink in enumerate(sinks):
        if any(map(sink.collides_with, sinks[:user])):
            raise ValueError(f"two users cannot both write {sink.name}")


def link(args: argparse.Namespace) -> int:
    config = options.config_from(args)
    if args.arq:
        if config.is_uplink:
            raise ValueError(f"--arq is for one user, and code {config.code} is an uplink's")
        sent, copies = choose_files(args, config)
        return arq.link(args, config, sent[0], copies[0])
    air = options.air_from(args, config)
    channel = channel_model(config, **air)
    sent, copies = choose_files(args, config)
    sources = list(map(Input, sent))
    with contextlib.ExitStack() as stack:
        sinks = [stack.enter_context(Output(path, *(source.status for source in sources)))
                 for path in copies]
        check_unshared(sources, sinks)
        output_is_taken = any(sink.is_standard_output for sink in sinks)
        check_output(args, output_is_taken)
        ignored.check_link(args, config, air)
        senders = [make_sender(args, source, identity=0) for source in sources]
        modems: list[Transmitter]
        if config.is_uplink:
            modems = [uplink_transmitter(config, user, LENGTH_TAG) for user in range(config.users)]
            report: Report = UsersReport(config, modems, senders)
        else:
            modems = [transmitter(config, LENGTH_TAG, mode=args.mode)]
            report = Report(config, mode=args.mode)
            report.expect(modems[0], senders[0])
        report.use_rate(args.rate)
        report.add_channel(air)
        sizes = [source.size for source in sources if source.size is not None]
        Rebuilder(config, args.iterations, sinks, senders, modems, channel).run(
            report, name_ends("read", sources, senders),
            sum(sizes) if len(sizes) == len(sources) else None)
    report.add_rate(piece_bytes(args))
    return report.show(args.json, output_is_taken)
