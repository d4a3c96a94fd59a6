# SPDX-License-Identifier: GPL-3.0-or-later
"""The ota command: known packets over the air, and how they fared."""
import argparse
import contextlib
import time
from typing import Any, Mapping, Optional

import pmt
from gnuradio import gr, pdu

from .. import _native, link_config, transmitter, uplink_transmitter
from ..lab.plotting import PLOT_FORMATS
from ..radios import ota_results, radio
from ..radios.device import Device
from ..radios.ends import ListeningEnd, sending_end
from ..radios.options import add_devices, add_radio
from ..radios.ota_results import SEQUENCE_NUMBERS, Plan, Tally
from ..recordings import sigmf
from ..recordings.names import check_apart
from ..recordings.reading import RecordingIn
from . import console, documents, flow, ignored, numbers, options
from .report import Report, Transmitter
from .transfer import LENGTH_TAG, open_recording

DEFAULT_PACKETS = 200
QUEUED_BYTES = 16 << 20
# Once the last burst is over, for how long the receiver listens for it.
LAST_WAIT_S = 0.5


def add_commands(commands: options.Commands) -> None:
    parser = options.add_command(commands, "ota", "Test a link over the air.", ota)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add_devices(add)
    add("--in", dest="source", nargs="+", metavar="RECORDING", help="replay what --record saved")
    add = parser.add_argument_group("test").add_argument
    add("--rx-usrp", metavar="ARGS", help="a second USRP on this host, which receives")
    add("--rx-soapy", metavar="ARGS", help="the same for a SoapySDR radio")
    add("--only", type=str.lower, choices=("tx", "rx"),
        help="be one end of a test between two hosts")
    add("--packets", type=numbers.whole_number, metavar="COUNT",
        help=f"at each gain (default: {DEFAULT_PACKETS})")
    add("--gain-sweep", type=numbers.series, metavar="FROM:TO:STEP",
        help="transmit gains in dB; also a list such as 0/10/20")
    add("--out", action="append", default=[], metavar="FILE",
        help="save as .json, .png, .svg or .pdf; may be repeated")
    add("--title", help="of the plot")
    options.add_mode(parser)
    options.add_iterations(parser)
    options.add_format(parser)
    add_radio(parser, "tx", "rx")


class Sender:
    """Sends the plan's packets, and changes the gain only while nothing is on its way."""

    def __init__(self, device: Device, config: link_config, plan: Plan,
                 args: argparse.Namespace) -> None:
        self._plan, self._bytes, self._timeout = plan, args.packet_bytes, args.timeout
        self._depth = min(4096, QUEUED_BYTES // (self._bytes * config.users)) or 1
        self._modems: list[Transmitter]
        if config.is_uplink:
            # With a byte input, even an idle one, a user waits for its next packet and sends no
            # silent rounds. So all users' packets of one number share their rounds.
            self._modems = [uplink_transmitter(config, user, LENGTH_TAG, self._depth,
                                               radio.BURST_TAG) for user in range(config.users)]
            front = [[pdu.pdu_to_tagged_stream(gr.types.byte_t, LENGTH_TAG) for _ in self._modems]]
            round_slots = int(_native.code_figures(config, self._bytes)["round_slots"] or 0)
            self._bursts_per_packet = (config.burst_samples(self._bytes)
                                       // (round_slots * (config.fft + config.cp)))
        else:
            self._modems, front = [transmitter(config, "", self._depth, mode=args.mode)], []
            self._bursts_per_packet = 1
        for gain in plan.gains_db or ():
            device.check_gain(gain)
        self.end = sending_end(device, config, args, max(plan.gains_db or (), default=None))
        self.graph = self.end.attach(flow.chain(*front, self._modems, *self.end.blocks))
        self._queued = self._step_end = 0
        self._progress = (0, 0.0)
        self._progress_at = time.monotonic()
        self.finished = self.stalled = False

    def packets(self) -> int:
        """Of each user, that have been given a time."""
        return self.end.bursts() // self._bursts_per_packet

    def advance(self) -> None:
        timed = self.packets()
        self.end.count_events()
        if not self.finished and timed == self._step_end and self.end.has_aired():
            self.finished = timed == self._plan.total
            if not self.finished:
                if self._plan.gains_db:
                    self.end.radio.set_gain([self._plan.gains_db[timed // self._plan.packets]])
                self._step_end += self._plan.packets
        while self._queued < min(self._step_end, timed + self._depth):
            for user, modem in enumerate(self._modems):
                modem.send(_native.test_payload(self._queued % SEQUENCE_NUMBERS, self._bytes, user))
            self._queued += 1
        progress = (timed, self.end.progress())
        if self.finished or progress != self._progress:
            self._progress, self._progress_at = progress, time.monotonic()
        self.stalled = time.monotonic() - self._progress_at > self._timeout

    def add_to(self, report: Report, faults_are_losses: bool) -> None:
        self.end.add_to(report, faults_are_losses)
        if self.stalled:
            report.add_loss(f"the {self.end.radio.KIND} sink stalled: it took nothing for "
                            f"{self._timeout:g} s")


class Meter:
    """Runs the blocks in `front` into the tally."""

    def __init__(self, config: link_config, iterations: int, plan: Plan, *front: Any) -> None:
        self.tally, self._users = Tally(plan, config.users), range(config.users)
        self.receiver, self._log = _native.test_meter(config, iterations), _native.message_log()
        self.graph = flow.chain(*front, self.receiver)
        self.graph.msg_connect(self.receiver, "pdus", self._log, "pdus")
        self.good_bursts: Optional[list[dict[str, Any]]] = None

    def collect(self) -> int:
        """Returns how far through the plan the receiver has heard."""
        for burst in map(pmt.to_python, self._log.take()):
            self.tally.add(burst)
            if self.good_bursts is not None and burst["outcome"] == "ok":
                self.good_bursts.append(burst)
        return self.tally.heard

    def stats(self) -> list[Mapping[str, Any]]:
        return [self.receiver.stats(user) for user in self._users]


def has_second_radio(args: argparse.Namespace) -> bool:
    return args.rx_usrp is not None or args.rx_soapy is not None


def check_options(args: argparse.Namespace) -> None:
    second = "--rx-usrp" if args.rx_soapy is None else "--rx-soapy"
    if args.rx_usrp is not None and args.rx_soapy is not None:
        raise ValueError("one radio receives; give --rx-usrp or --rx-soapy")
    if args.source and (args.only or args.record or has_second_radio(args)):
        raise ValueError(f"--in replays a recording; leave out --only, --record and {second}")
    if args.only and has_second_radio(args):
        raise ValueError(f"--only uses one radio, the one of --usrp or --soapy; leave out {second}")
    if args.only == "tx" and (args.record or documents.any_picture(args.out)):
        raise ValueError("--only tx hears nothing, so it has nothing to plot or record")
    if args.gain_sweep and args.tx_gain:
        raise ValueError("--gain-sweep sets the transmit gain; leave out --tx-gain")
    check_apart(args.out, args.record)


def warn_of_ignored(args: argparse.Namespace, config: link_config) -> None:
    if not args.source and args.only != "rx":
        ignored.check_sender(args)
    if args.only == "tx":
        ignored.warn(args, "--only tx receives nothing", *ignored.OF_RECEIVER, "rx_gain", "rx_port",
                     "rx_subdev", "seconds", "idle")
    elif not args.source:
        ignored.check_link(args, config)
    if args.source or args.only == "rx":
        ignored.warn(args, ignored.IN_HEADER, *ignored.OF_SENDER, "mode")
        ignored.warn(args, "--only rx sends nothing", "tx_gain", "tx_port", "tx_subdev", "lead",
                     "gap", "lead_in")
    else:
        ignored.warn(args, "a test that sends ends with its last packet", "idle")
    if not (args.source or args.record):
        ignored.warn(args, "it is for --record", "format")
    if not documents.any_picture(args.out):
        ignored.warn(args, "no --out names a picture", "title")


def choose_plan(args: argparse.Namespace, stored: Optional[sigmf.Document] = None) -> Plan:
    stored = stored or {}
    return Plan(stored.get("packets", DEFAULT_PACKETS) if args.packets is None else args.packets,
                args.gain_sweep or stored.get("gains_db"))


def ota(args: argparse.Namespace) -> int:
    check_options(args)
    source = open_recording(args) if args.source else None
    config = source.config if source else options.config_from(args)
    plan = choose_plan(args, source.meta.ours(sigmf.TEST_KEY) if source and source.meta else None)
    report = Report(config, from_recording=bool(source),
                    mode=0 if source or args.only == "rx" else args.mode)
    documents.check(args.out, ("json", *PLOT_FORMATS), *(source.statuses if source else ()))
    warn_of_ignored(args, config)
    with contextlib.ExitStack() as stack:
        if source:
            replay(args, source, plan, report)
        elif args.only == "tx":
            only_send(args, config, plan, report)
        else:
            listen(args, config, plan, report, stack)

    def render(kind: str) -> bytes:
        if kind == "json":
            return console.as_json(report.values).encode() + b"\n"
        return documents.picture(ota_results.plot(report.values, args.title), kind)

    try:
        documents.save(args.out, render)
    except OSError as failure:
        report.add_loss(str(failure))
    return report.show(args.json, False)


def replay(args: argparse.Namespace, source: RecordingIn, plan: Plan, report: Report) -> None:
    report.use_rate(source.tuning.rate)
    meter = Meter(source.config, args.iterations, plan, *source.blocks)
    run = flow.run(meter.graph, {f"read {source.name}": source.block}, plan.total,
                   packets=meter.collect)
    meter.collect()
    report.add_recording(source.extent()[0], source.config.rx_antennas, source.extent()[1],
                         source.tuning.describe())
    report.add_run(run)
    stored = source.meta.ours(sigmf.TEST_KEY) if source.meta else None
    whole = not run.interrupted and (stored or {}).get("finished", True)
    report.add_passes(meter.receiver.stats())
    meter.tally.add_to(report, meter.stats(), source.config, source.tuning.rate, whole)


def open_sender(args: argparse.Namespace, config: link_config) -> Device:
    """Each user has its own channels, in turn."""
    return radio.open_radio("tx", config.users * config.tx_antennas, args)


def only_send(args: argparse.Namespace, config: link_config, plan: Plan, report: Report) -> None:
    device = open_sender(args, config)
    radio.make_ready([device], args.rate)
    report.use_rate(device.rate)
    sender = Sender(device, config, plan, args)

    def done() -> bool:
        sender.advance()
        return sender.finished or sender.stalled

    report.add_run(flow.run(sender.graph, {}, plan.total, done=done, packets=sender.packets))
    sent = sender.packets() * config.users
    report.add({"packets_sent": sent}, {"packets": f"{sent:,} sent"})
    sender.add_to(report, faults_are_losses=True)


def listen(args: argparse.Namespace, config: link_config, plan: Plan, report: Report,
           stack: contextlib.ExitStack) -> None:
    """Unless this host only receives, it also sends, once the receiver is streaming."""
    end = ListeningEnd(stack, config, args)
    radios = [] if args.only else [open_sender(args, config)]
    radios.append(radio.open_radio("rx", config.rx_antennas, args, has_second_radio(args)))
    radio.make_ready(radios, args.rate)
    end.use(radios[-1])
    report.use_rate(end.radio.rate)
    sender = None if args.only else Sender(radios[0], config, plan, args)
    meter = Meter(config, args.iterations, plan, *end.blocks)
    meter.good_bursts = [] if end.recording else None
    last_burst_over: Optional[float] = None
    whole = False

    def done() -> bool:
        nonlocal last_burst_over, whole
        end.check(meter.receiver.stats()["frames_detected"])
        health = end.watch.health()
        if sender and health.samples:
            sender.advance()
            if sender.finished and last_burst_over is None:
                last_burst_over = end.radio.now()
        if last_burst_over is not None:
            whole = whole or min(health.time - last_burst_over, end.quiet_for()) > LAST_WAIT_S
        whole = whole or meter.tally.heard == plan.total or (not sender and end.has_gone_idle())
        return whole or end.stalled or bool(sender and sender.stalled)

    with flow.beside(sender.graph if sender else None):
        run = flow.run(end.attach(meter.graph), {}, plan.total, done=done, finish=end.finish,
                       packets=meter.collect)
    whole = meter.collect() == plan.total or whole
    report.add_run(run)
    if sender:
        sender.add_to(report, faults_are_losses=False)
    end.add_to(report)
    stats = meter.receiver.stats()
    report.add_passes(meter.receiver.stats())
    meter.tally.add_to(report, meter.stats(), config, end.radio.rate, whole)
    if sender and whole and not stats["frames_detected"] + stats["foreign_frames"]:
        sender.end.explain_silence(report)
    test = {"packets": plan.packets, "gains_db": plan.gains_db, "finished": whole}
    end.keep_recording(report, {sigmf.TEST_KEY: test}, meter.good_bursts or ())
