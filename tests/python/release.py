# SPDX-License-Identifier: GPL-3.0-or-later
"""Observes a build as its users do. test_release.py holds today's to what 0.1.0 showed.

    ./run python tests/python/release.py compare BUILD   lists every difference, to the last bit,
                                                         between this build and another
    PYTHONPATH=BUILD/python python3 tests/python/release.py record
                                                         rewrites tests/data/release-0.1

BUILD is the build folder of a checkout of release 0.1.0 (commit 9440f03).
"""
import hashlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from gnuradio import diffmimo, gr
from gnuradio.diffmimo.cli.main import make_parser

import offline
from harness import (COMMAND, ROOT, Sink, Source, byte_source, carry_uplink, command_json, finish,
                     loop_back, noise, transmit, wire)

DATA = ROOT / "tests" / "data" / "release-0.1"
MESSAGE = b"Stored by release 0.1.0.\n"
PAYLOADS = [b"x", hashlib.shake_128(b"payload").digest(300)]

# A case is settings as NAME=VALUE: the link's, and for error rates also those of simulate().
WAVEFORMS = [
    *(f"preset={name}" for name in ("1x1", "2x2", "4x4", "8x8", "64x4", "wigig")),
    "fec=none frame_slots=8",
    "fec=2/3 fft=48 cp=5 carriers=35 tx_antennas=3 code=duc:L=8",
    "fec=3/4 fft=256 carriers=240 preset=4x4 slots=2 basis=random:5",
    "preset=1x1 code=dpsk:L=8",
    "preset=1x1 code=star-qam:L=8,rings=4",
    "preset=4x4 code=duc:L=64,rings=2",
    "preset=4x4 code=duc:L=256 basis=sparse",
    "preset=4x4 code=ostbc:L=2 slots=2 basis=hybrid:2",
    "preset=4x4 code=fe-dsm:L=8 slots=4",
    "preset=4x4 code=dsm:L=4,rings=2,ring=antenna slots=4",
    "preset=4x4 code=isk:L=4",
    "preset=4x4 code=dast:Q=4,L=8",
    "preset=4x4 code=tast:Q=4,L=8,blocks=2 slots=4",
    "tx_antennas=16 code=adsm:L=4,O=2 basis=gsp:12",
    "code=dicyclic:L=8",
    "code=ostbc:L=8 slots=2",
    "code=tast:Q=2,L=8,rings=2,ask=1 slots=2",
    "code=dduc:L=4 slots=2",
    "tx_antennas=3 slots=3 code=mduc:L=8",
    "tx_antennas=4 slots=4 code=duc:L=13,u=0/1/3/9,pack=3",
    "tx_antennas=4 rx_antennas=16 code=stbc-sm:users=3,blocks=3",
    "tx_antennas=4 rx_antennas=16 code=stbc-sm:users=2,L=8,L1=2,slots=2,rotate=0 fec=3/4",
    "rx_antennas=8 code=mu-alamouti:users=2,blocks=4",
    "rx_antennas=8 code=mu-dsm:users=2,blocks=4 fec=none",
]

TAPS = "model=multipath:taps=10"
UPLINK = "tx_antennas=4 rx_antennas=16 code=stbc-sm:users=3"
WORD_ERRORS = [
    "detector=paper alpha=static snr_db=14 measures=tracking",
    "detector=paper alpha=quasi-static snr_db=14 rx_correlation=0.5 tx_correlation=0.3",
    "detector=paper alpha=0.7 model=rician:K=4 snr_db=12 cfo_spacings=0.001",
    "preset=4x4 detector=paper model=awgn snr_db=6 measures=information",
    f"preset=4x4 detector=locked {TAPS} snr_db=8 doppler=0.003 seed=7",
    f"preset=4x4 detector=joint alpha=static {TAPS} snr_db=8",
    f"preset=64x4 detector=locked {TAPS} snr_db=10",
    f"preset=1x1 {TAPS} snr_db=14 phase_noise=0.003",
    f"preset=2x2 {TAPS} snr_db=14 cfo_drift=0.005",
    f"preset=4x4 frame_slots=80 {TAPS} snr_db=8 measures=tracking",
    f"preset=4x4 frame_slots=80 {TAPS} snr_db=10 doppler=0.01",
    "preset=4x4 snr_db=8",
    f"preset=8x8 {TAPS} snr_db=4",
    f"preset=64x4 {TAPS} snr_db=10",
    "preset=wigig model=mmwave:speed=50 snr_db=6",
    f"preset=1x1 code=star-qam:L=8,rings=2 {TAPS} snr_db=20",
    f"code=ostbc:L=8 slots=2 {TAPS} snr_db=12",
    f"code=ostbc:L=4 {TAPS} snr_db=14",
    f"code=dicyclic:L=8 {TAPS} snr_db=12",
    f"preset=4x4 code=tast:Q=4,L=8 slots=4 {TAPS} snr_db=0",
    f"preset=4x4 code=dsm:L=4 slots=4 {TAPS} snr_db=6",
    f"preset=4x4 code=adsm:L=2,O=2 {TAPS} snr_db=8",
    f"preset=4x4 code=duc:L=16,rings=2 basis=random:3 {TAPS} snr_db=12",
    "preset=4x4 code=isk:L=8 slots=4 detector=locked snr_db=2",
    "preset=4x4 code=sm:L=4 detector=coherent snr_db=6",
    "preset=4x4 code=gsm:P=2,L=4 detector=coherent:error=1 snr_db=10",
    f"code=blast:L=4 detector=coherent {TAPS} snr_db=10",
    f"preset=4x4 detector=coherent:differential=1 {TAPS} snr_db=6",
    "tx_antennas=3 rx_antennas=4 slots=3 code=mduc:L=8 snr_db=5 cfo_spacings=0.2 measures=bound",
    "slots=2 code=mduc:L=4 detector=msd1:window=3 snr_db=10 measures=search",
    "slots=2 code=mduc:L=4 detector=msd2 snr_db=10 doppler=0.005",
    "slots=2 code=dduc:L=4 snr_db=10 cfo_spacings=0.1",
    f"{UPLINK} snr_db=2 user_power_db=3 user_cfo=0.001",
    f"{UPLINK} detector=paper snr_db=10",
    f"{UPLINK} detector=ls snr_db=10",
    f"rx_antennas=8 code=mu-dsm:users=2 detector=coherent {TAPS} snr_db=4",
]
PACKET_ERRORS = [
    f"preset=2x2 {TAPS} snr_db=9 cfo_spacings=1.7 sfo_ppm=20",
    f"preset=4x4 {TAPS} snr_db=4 doppler=0.003",
    f"preset=4x4 detector=locked fec=3/4 frame_slots=20 {TAPS} snr_db=8",
    "preset=4x4 detector=paper fec=2/3 model=rayleigh snr_db=10",
    "preset=1x1 fec=none model=awgn snr_db=12 iq_gain_db=0.5 iq_phase_deg=2 dc_offset=0.02 "
    "adc_bits=8 phase_noise=0.001",
    f"preset=64x4 {TAPS} snr_db=10 cfo_spacings=-0.4",
    f"code=ostbc:L=4 slots=2 {TAPS} snr_db=6",
    f"tx_antennas=3 rx_antennas=4 slots=3 code=mduc:L=8 {TAPS} snr_db=3 cfo_drift=0.02",
    f"{UPLINK},blocks=4 {TAPS} snr_db=1 user_delay=3 user_cfo=0.01",
]


def parse(case):
    """The link, and the other settings."""
    settings = {name: yaml.safe_load(value)
                for name, _, value in (word.partition("=") for word in case.split())}
    of_link = {name: settings.pop(name) for name in ("preset", *diffmimo.link_config().settings())
               if name in settings}
    return of_link, settings


def samples_of(case):
    """(antennas, samples), with an uplink's users one after the other."""
    link = diffmimo.link_config(**parse(case)[0])
    if link.users == 1:
        return transmit(link, PAYLOADS, pad=32)
    sinks = [Sink(np.complex64, link.tx_antennas) for _ in range(link.users)]
    for user, sink in enumerate(sinks):
        finish(wire(byte_source([payload[::-1] if user % 2 else payload for payload in PAYLOADS]),
                    diffmimo.uplink_transmitter(link, user, "len"), sink))
    return np.vstack([sink.array for sink in sinks])


def projections(samples):
    """Sums of all I and Q values under four fixed patterns of signs. A change in any one value
    moves each sum by as much, whereas rounding errors add up only as the root of their number."""
    parts = samples.view(np.float32).ravel().astype(float)
    bits = np.frombuffer(hashlib.shake_128(b"signs").digest(parts.size), np.uint8)
    return {"shape": list(samples.shape),
            "sums": [round(float(parts @ np.where(bits >> bit & 1, 1, -1)), 6) for bit in range(4)]}


def error_counts(case, effort=1):
    """A point of `ber`, without what follows from its counts."""
    of_link, settings = parse(case)
    if case in PACKET_ERRORS:
        settings.update(measures="packets", packet_bytes=200)
        # One pass is the released receiver, and this also runs on the release itself.
        if hasattr(diffmimo.link_config, "modes"):
            settings["iterations"] = 1
    link = diffmimo.link_config(**of_link)
    point, = diffmimo.simulate(link, min_errors=10**9, max_bits=effort * 100_000, workers=1,
                               **settings)["points"]
    derived = r"(second_)?(ber|ser|per)|.*_(low|high)|snr_db|finished|mean_passes"
    return {key: value for key, value in point.items() if not re.fullmatch(derived, key)}


def key_paths(node, path):
    """Every key of nested JSON, as `path.key.key`."""
    if isinstance(node, list):
        return {found for item in node for found in key_paths(item, path)}
    items = node.items() if isinstance(node, dict) else ()
    return {path}.union(*(key_paths(value, f"{path}.{key}") for key, value in items))


def parameters(function):
    """(name, the default as text or None, whether it may be given by position) for each."""
    try:
        return [(each.name, None if each.default is each.empty else repr(each.default),
                 each.kind != each.KEYWORD_ONLY)
                for each in inspect.signature(function).parameters.values()
                if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    except ValueError:
        pass
    # pybind11 gives a signature only in the docstring.
    listed = re.search(r"\w+\((\w+: .*|\*.*|)\) ->", function.__doc__)[1]
    star = re.search(r"(^|, )\*|$", listed).start()
    return [(found[1], found[2], found.start() < star)
            for found in re.finditer(r"(\w+): .*?(?: = (.*?))?(?=, \w+: |, \*|$)", listed)]


def signature(label, function):
    """Facts that stay true when optional arguments are added at the end."""
    listed = [each for each in parameters(function) if each[0] != "self"]
    yield f"{label} needs ({', '.join(name for name, default, _ in listed if default is None)})"
    for place, (name, default, positional) in enumerate(listed):
        yield (f"{label} takes {name}" + (f"={default}" if default else "")
               + (f" at {place}" if positional else ""))


def python_names():
    inherited = {*dir(gr.block), *dir(gr.hier_block2_pb)}
    for name in diffmimo.__all__:
        yield name
        thing = getattr(diffmimo, name)
        if inspect.isclass(thing):
            yield from signature(name, thing.__init__)
            yield from (f"{name} is a {base.__name__}" for base in (gr.block, gr.hier_block2_pb)
                        if issubclass(thing, base))
            for member in set(dir(thing)) - inherited:
                if callable(getattr(thing, member)) and not member.startswith("_"):
                    yield from signature(f"{name}.{member}", getattr(thing, member))
                elif not member.startswith("_"):
                    yield f"{name}.{member}"
        elif callable(thing):
            yield from signature(name, thing)
    for name in diffmimo.preset_names():
        yield from (f"preset {name} {key}={value}"
                    for key, value in diffmimo.link_config(name).settings().items())

    link = diffmimo.link_config()
    result = diffmimo.simulate(link, snr_db=0, max_bits=1)
    yield from (f"channel {key}={value}" for key, value in result["channel"].items())
    for block in ("packet_encoder", "transmitter", "ofdm_demodulator", "packet_decoder",
                  "receiver"):
        yield from key_paths(getattr(diffmimo, block)(link).stats(), f"{block}.stats")
    yield from key_paths(loop_back(link, PAYLOADS).metadata, "receiver PDU")
    uplink = diffmimo.link_config(rx_antennas=8, code="mu-alamouti:users=2,blocks=4")
    heard = carry_uplink(uplink, [PAYLOADS] * 2, model="rayleigh")
    yield from key_paths(heard.metadata, "uplink_receiver PDU")
    yield from key_paths(heard.stats, "uplink_receiver.stats")
    yield from key_paths(diffmimo.uplink_transmitter(uplink, 0).stats(), "uplink_transmitter.stats")


def command_flags():
    commands, = (action.choices for action in make_parser()._actions if action.dest == "command")
    for name, parser in commands.items():
        # Before Python 3.12, argparse calls an argument required that may come any number of times.
        needed = [a.option_strings for a in parser._actions
                  if a.required or (a.nargs == "*" and not a.option_strings)]
        yield f"{name} needs {needed}"
        for action in parser._actions:
            for flag in action.option_strings or ["ARGUMENT"]:
                yield f"{name} {flag}" + ("" if action.nargs == 0 else " VALUE")
                yield from (f"{name} {flag} {choice}" for choice in action.choices or ())
                if action.nargs in ("+", "*"):
                    yield f"{name} {flag} VALUE..."


def grc_names():
    cache = (offline.BUILD / "CMakeCache.txt").read_text()
    for path in Path(re.search("CMAKE_HOME_DIRECTORY:INTERNAL=(.*)", cache)[1]).glob("grc/*.yml"):
        block = yaml.safe_load(path.read_text())
        for each in block.get("parameters", ()):
            yield f"{block['id']} {each['id']}: {each['dtype']}"
            if each["dtype"] == "enum":
                yield from (f"{block['id']} {each['id']}={option}" for option in each["options"])
        # A saved flowgraph names a stream port by its place, and a message port by its id.
        for side in ("inputs", "outputs"):
            ports = block.get(side, ())
            streams = [port for port in ports if port.get("domain") != "message"]
            yield from (f"{block['id']} {side} {place}: {port['dtype']}"
                        for place, port in enumerate(streams))
            yield from (f"{block['id']} {side} {port['id']}"
                        for port in ports if port not in streams)


def json_keys():
    """Works in the current folder."""
    Path("message").write_bytes(MESSAGE)
    for line in ("link --in message --out copy", "tx --in message --out air.sigmf-meta",
                 "rx --in air.sigmf-meta --out copy", "info", "info -T 2 --code mduc:L=4",
                 "info -M 4 --code stbc-sm", "design -T 2 --code duc:L=4 --detector blind",
                 "ber --snr 0/20 --max-bits 1e4 --target 0.1 --sweep N=2/3 --measure packets"):
        yield from key_paths(command_json(*line.split()), line.split()[0])


def radio_json_keys():
    """Works in the current folder, on the software USRP."""
    Path("message").write_bytes(MESSAGE)
    for name, *options in (("ota", "--packets", 2), ("tx", "--in", "message"),
                           ("rx", "--out", "copy", "--seconds", 0.01)):
        done = offline.run(*offline.radio_command(name, "", *options), status=None)
        yield from key_paths(json.loads(done.stdout), name)
    yield from key_paths(json.loads(offline.run(*COMMAND, "doctor", "--json", status=None).stdout),
                         "doctor")


NAMES = {"python": python_names, "flags": command_flags, "grc": grc_names, "json": json_keys,
         "radio-json": radio_json_keys}


def run_with_checkpoint(folder, seed):
    return diffmimo.simulate(diffmimo.link_config(), snr_db=10, max_bits=10_000, seed=seed,
                             checkpoint=folder)["points"][0]


def store_files():
    """study.yml and flowgraph.grc are users' input, and so are not made here."""
    Path("message").write_bytes(MESSAGE)
    command_json("tx", "--in", "message", "--out", DATA / "recording.sigmf-meta", "--format", "ci8",
                 "--code", "adsm:L=8", "--fec", "3/4", "--rate", "1e6", "--freq", "2.45e9")
    command_json("rx", "--in", DATA / "recording.sigmf-meta", "--out", "copy", "--annotate")
    command_json("design", "-M", 4, "--code", "duc:L=32", "--out", DATA / "design.json")
    command_json("ber", "--snr", "5/15", "--sweep", "N=2/3", "--max-bits", "1e4", "--target", 0.1,
                 "--out", DATA / "result.json")
    run_with_checkpoint("checkpoints", seed=1)
    shutil.copy(*Path("checkpoints").iterdir(), DATA / "checkpoint.json")
    figures = command_json("reproduce", DATA / "study.yml", "--out", "figures")
    write_lines("names-reproduce.txt", sorted(key_paths(figures, "reproduce")))


def write_lines(name, lines):
    (DATA / name).write_text("".join(f"{line}\n" for line in lines))


def record():
    for kind, names in NAMES.items():
        write_lines(f"names-{kind}.txt", sorted(set(names())))
    write_lines("waveforms.jsonl",
                (json.dumps([case, projections(samples_of(case))]) for case in WAVEFORMS))
    write_lines("errors.jsonl",
                (json.dumps([case, error_counts(case)]) for case in WORD_ERRORS + PACKET_ERRORS))
    store_files()


def soft_bits_of(case):
    """Of the detector block alone, through two echoes that turn slowly."""
    link = diffmimo.link_config(**parse(case)[0])
    sent, soft = Sink(np.complex64, link.tx_antennas, link.carriers), Sink(np.float32)
    finish(wire(byte_source(PAYLOADS * 3), diffmimo.packet_encoder(link, "len"),
                diffmimo.mapper(link), diffmimo.reference_inserter(link), sent))
    slot, carrier = np.indices(sent.array.shape[1:])
    gains = noise((2, link.rx_antennas, link.tx_antennas), seed=1) / np.sqrt(2)
    turns = np.exp([0.002j * slot, -0.001j * slot - 0.3j * carrier])
    heard = np.einsum("enm,esk,msk->nsk", gains, turns, sent.array)
    heard += 0.2 * noise(heard.shape)
    finish(wire(Source(heard.astype(np.complex64), sent.tags[0]), diffmimo.detector(link), soft))
    assert soft.array.size > 0
    return soft.array


def exact_values():
    def digest(array):
        return hashlib.sha256(array.tobytes()).hexdigest()[:12]

    for case in WAVEFORMS:
        yield f"samples of {case}", digest(samples_of(case))
        if "users" not in case:
            soft = soft_bits_of(case)
            yield f"decisions of {case}", digest(soft > 0)
            yield f"soft bits of {case}", digest(soft)
    for case in WORD_ERRORS + PACKET_ERRORS:
        yield from ((f"{key} of {case}", value) for key, value in error_counts(case, 10).items())


def compare(build):
    theirs = json.loads(subprocess.run(
        [sys.executable, __file__, "dump"], stdout=subprocess.PIPE, check=True,
        env={**os.environ, "PYTHONPATH": str(build / "python")}).stdout)
    ours = dict(exact_values())
    changed = [what for what, value in theirs.items() if ours.get(what) != value]
    for what in changed:
        print(f"{what}: {theirs[what]} there, {ours.get(what)} here")
    print(f"{len(changed)} of {len(theirs)} values differ")
    return bool(changed)


def main(action="", build=""):
    other = Path(build).resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        gr.logging().set_default_level(gr.log_levels.err)
        os.environ["XDG_CACHE_HOME"] = folder
        if action == "record":
            return record()
        if action == "dump":
            return print(json.dumps(dict(exact_values())))
        if action == "compare" and build and (other / "python/gnuradio/diffmimo").is_dir():
            return compare(other)
    return __doc__


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
