# SPDX-License-Identifier: GPL-3.0-or-later
"""Every option of every command either has an effect or is warned about, and every result names
the detector that ran."""
import csv
import json
import re
import resource
import shlex
import sys
from pathlib import Path
from unittest import mock

import pytest
from gnuradio import diffmimo
from gnuradio.diffmimo import _native
from gnuradio.diffmimo.cli import console, documents, main
from gnuradio.diffmimo.lab import workers

import offline
from harness import command, command_json, random_payloads, transmit

PARSER = main.make_parser()
COMMANDS, = (action.choices for action in PARSER._actions if action.dest == "command")

# For each option, a value that differs from its default and from that of any run below. A new
# option fails these tests until it has one. COMMAND FLAG is for one command only. What changes only
# a long run, or no result at all, has a value that is refused; test_lab.py tries it in earnest.
VALUES = dict(re.findall(r"((?:\w+ )?--[a-z-]+)=?(\S*)", """
    --json  --preset=4x4  --tx-antennas=4  --rx-antennas=3  --slots=2  --frame-slots=8
    --code=duc:L=8  --basis=random:3  --alpha=0.3  --detector=paper  --fft=128  --cp=8
    --carriers=32  --fec=3/4  --packet-bytes=20  --in=other  --out=more.json  --format=ci8
    --channel=rician  --snr=11  --doppler=0.01  --cfo=0.1  --cfo-drift=0.05  --sfo-ppm=300
    --rx-correlation=0.9  --tx-correlation=0.9  --phase-noise=0.01  --iq-gain-db=2
    --iq-phase-deg=9  --dc-offset=0.1  --adc-bits=4  --user-power-db=9  --user-cfo=0.01
    --interference=tone:freq=3,level_db=-3
    --user-delay=9  --seed=2  --sweep=cfo=0.1/0.2  --measure=information  --target=0.1
    --min-errors=0  --max-bits=4e4  --floor=0.9  --workers=0  --scheduler=none  --label=L
    --y=ser  --title=T  --plot=more.png  --table  --show  --effort=9  --full  --annotate
    --usrp=type=virtual  --rx-usrp=type=virtual  --only=tx  --packets=1  --gain-sweep=3/4
    --soapy=driver=full_buffers  --rx-soapy=driver=full_buffers
    --freq=2.4G  --rate=500k  --lo-offset=1M  --clock-source=internal  --time-source=internal
    --tx-gain=1  --tx-port=TX/RX  --tx-subdev=A:0  --rx-gain=9  --rx-port=RX2  --rx-subdev=A:0
    --lead=0.2  --gap=0.001  --lead-in=0.001  --seconds=0.5  --idle=0.4  --timeout=50
    --mode=4  --iterations=0  --arq  --tx-freq=2.3G  --rx-freq=2.5G  --station=1  --peer=2
    --peer-timeout=0.2  --address=10.9.0.1/24  --device=air0  --mtu=1400
    --record=heard.cf32  plot --out=more.png  design --seconds=1e-9  reproduce --format=svg
"""))

TINY = "--snr 9 --max-bits 6000 --min-errors 1e9"
UPLINK = "--code mu-dsm:users=2,blocks=2 --channel multipath:taps=2"
RUNS = [
    "link --in file --out copy --channel multipath:taps=2 --snr 19",
    "link --in file --out copy --preset 1x1 --detector paper --channel rayleigh",
    "link --in file --out copy --snr inf --slots 2 --code mduc:L=4",
    f"link --in file --in other --out copy --out second {UPLINK} --rx-antennas 4",
    "link --in file --out copy --arq --channel multipath:taps=2 --snr 19",
    "tx --in file --out sent.cf32",
    "tx --in file --out sent.sigmf-meta",
    "rx --in air.cf32 --out copy",
    "rx --in air.sigmf-meta --out copy --format cf32",
    "ota --in test.cf32 --packets 2",
    f"ber {TINY}",
    f"ber {TINY} --out plot.png --snr 3/6 --channel multipath:taps=2 --detector coherent",
    f"ber {TINY} --measure packets --packet-bytes 50 --preset 1x1 --cfo 0.4",
    f"ber {TINY} {UPLINK}",
    "plot result.json --out plot.png",
    "info",
    "design --code ostbc:L=4 -W 4",
    "reproduce",
    "reproduce --show A2",
    "reproduce sizes.yml",
]
RADIO = "--usrp type=virtual --freq 2.45G"
FOR_ARQ = "--tx-freq --rx-freq --station --peer --peer-timeout"
TUN = "tun --usrp type=virtual"
# The options that each must warn of.
OF_MODE_0 = "--code --basis --slots --frame-slots --fec --alpha --detector"
ON_RADIOS = {
    f"tx --in file {RADIO}": f"{OF_MODE_0} --format {FOR_ARQ} --rx-gain --rx-port --rx-subdev "
                             "--iterations",
    f"rx --out copy {RADIO}": f"--fec --packet-bytes --format {FOR_ARQ} --tx-gain --tx-port "
                              "--tx-subdev --lead --gap --lead-in",
    f"tx --in file {RADIO} --arq": f"{OF_MODE_0} --format --freq",
    f"rx --out copy {RADIO} --arq": "--format --freq --idle",
    TUN: f"{OF_MODE_0} --format --freq --idle --packet-bytes",
    f"ota {RADIO}": f"{OF_MODE_0} --format --title --idle",
    f"ota {RADIO} --only tx": f"{OF_MODE_0} --iterations --format --title --idle --seconds "
                              "--rx-gain --rx-port --rx-subdev",
    f"ota {RADIO} --only rx": "--fec --packet-bytes --mode --format --title --tx-gain --tx-port "
                              "--tx-subdev --lead --gap --lead-in",
}


def options_of(line):
    """The words that give each option of its command a new value."""
    name = line.split()[0]
    for action in COMMANDS[name]._actions:
        flag = next((each for each in action.option_strings if each.startswith("--")), "--help")
        if flag != "--help":
            value = VALUES[f"{name} {flag}" if f"{name} {flag}" in VALUES else flag]
            yield flag, action.dest, [flag, value] if value else [flag]


def warned_of(stderr):
    return {flag for names in re.findall(r"warning: (\S+) has no effect", stderr)
            for flag in names.split("/")}


def essence(printed):
    """Without the time, and without the settings that a result only repeats."""
    if not printed.startswith('{"version'):
        return re.sub(r"(?m)^(time|scheme) .*|, \d+ s$", "", printed)
    repeats = ("seconds", "scheme", "channel", "packet_bytes", "min_errors", "max_bits", "floor",
               "seed", "effort", "iterations", "rate")
    return {key: value for key, value in json.loads(printed).items() if key not in repeats}


@pytest.fixture
def outcome(capfd, monkeypatch):
    """Runs a command in this process. Gives all that came of it, and its standard error."""
    # A command leaves its inputs for the end of the process to close.
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    monkeypatch.setattr(console, "on_termination", lambda handler: None)
    monkeypatch.setattr(documents, "picture", lambda figure, kind: repr(
        [(axes.get_title(), [line.get_xydata().tolist() for line in axes.lines])
         for axes in figure.axes]).encode())
    monkeypatch.setattr(main.design, "table_cases", lambda: [("duc:L=4", 2)])
    monkeypatch.setattr(workers, "Cluster", mock.Mock(side_effect=OSError))

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def run(*words):
        before = files()
        try:
            args = PARSER.parse_args(words)
            status = args.run(args)
        except (ValueError, OSError, SystemExit) as refusal:
            status = repr(refusal)
        printed, said = capfd.readouterr()
        changed = {path: content for path, content in files().items()
                   if content != before.get(path)}
        for path in changed:
            path.write_bytes(before[path]) if path in before else path.unlink()
        saved = {path: essence(content.decode("latin-1")) for path, content in changed.items()}
        return (status, essence(printed), saved), said

    return run


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, content in zip(("file", "other"), random_payloads(2, 90)):
        (folder / name).write_bytes(content)
    (folder / "sizes.yml").write_text(
        "version: 1\ntitle: Sizes\ncommand: info\nx: tx_antennas\ny: med\n"
        "curves: {a: '-M {2|4}'}\n")
    command("ber", *TINY.split(), "--out", "result.json", cwd=folder, check=True)
    for name in ("air.cf32", "air.sigmf-meta"):
        command("tx", "--in", "file", "--out", name, cwd=folder, check=True)
    packets = [_native.test_payload(sequence, 50) for sequence in range(2)]
    transmit(diffmimo.link_config(), packets, 32, snr_db=12).T.tofile(folder / "test.cf32")
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_every_command_is_tried():
    """doctor has only --json, and looks for radios."""
    assert {line.split()[0] for line in [*RUNS, TUN]} == set(COMMANDS) - {"doctor"}
    assert [flag for flag, _, _ in options_of("doctor")] == ["--json"]


@pytest.mark.parametrize("line", RUNS)
def test_an_option_is_warned_of_if_and_only_if_it_changes_nothing(line, inputs, outcome):
    for name, content in inputs.items():
        Path(name).write_bytes(content)
    words = shlex.split(line)
    # JSON has all digits.
    exact = ["--json"] * (words[0] not in ("plot", "reproduce"))
    plain, usual = outcome(*words)[0], outcome(*words, *exact)[0]
    assert usual[0] in (0, 1), usual
    wrong = {}
    for flag, _, more in options_of(line):
        if "usrp" in flag or "soapy" in flag or f" {' '.join(more)} " in f"{line} ":
            continue
        now, said = outcome(*words, *exact * (flag != "--json"), *more)
        same = now == (plain if flag == "--json" else usual)
        refused = isinstance(now[0], str)
        if same != (flag in warned_of(said)) and not refused:
            wrong[flag] = "ignored in silence" if same else "warned of, but has an effect"
    assert not wrong


# Runs a command, and saves the options that it read.
WATCHED = """
import argparse, json, sys
from gnuradio.diffmimo.cli.main import make_parser
class Watched(argparse.Namespace):
    def __getattribute__(self, name):
        read.add(name)
        return super().__getattribute__(name)
read, parsed = set(), make_parser().parse_args(sys.argv[1:])
args = Watched(**vars(parsed))
read.clear()
args.run(args)
json.dump(sorted(read), open("read", "w"))
"""


@pytest.mark.parametrize("line", ON_RADIOS)
def test_on_a_radio_each_option_is_read_or_warned_of(line):
    """A run takes too long to try them one by one. Those left out choose another kind of run."""
    if line == TUN:
        offline.need_tun()
    Path("file").write_bytes(b"x")
    apart = {"--in", "--out", "--usrp", "--rx-usrp", "--only", "--record", "--annotate",
             "--arq", "--gain-sweep", "--json", "--soapy", "--rx-soapy"}
    options = [each for each in options_of(line) if each[0] not in apart]
    done = offline.run(sys.executable, "-c", WATCHED, *line.split(),
                       *(word for _, _, words in options for word in words), "-M", 1, "-N", 1,
                       "-T", 1, "--code", "adsm:L=4", "--iterations", 2)
    warned, read = warned_of(done.stderr), json.loads(Path("read").read_text())
    assert {flag for flag, _, _ in options if flag in warned} == set(ON_RADIOS[line].split())
    # --idle is read only once a burst has been heard.
    assert {flag for flag, dest, _ in options if dest not in read} <= warned | {"--idle"}


@pytest.mark.parametrize("words, names", [
    ("--sweep fec=none;1/2", ["--sweep fec"]),
    ("--sweep fec=none;1/2 --measure packets --packet-bytes 9", []),
    ("--sweep alpha=0/0.5 --detector coherent", ["--sweep alpha"]),
    ("--sweep detector=coherent/paper --alpha 0.5", []),
    ("--sweep N=1/2 --rx-correlation 0.5 -N4", ["-N/--rx-antennas"]),
    ("--sweep antennas=1/2 -M 4 --cp=8", ["-M/--tx-antennas", "--cp"]),
    ("--sweep channel=awgn/rayleigh --channel multipath", ["--channel"]),
    ("--sweep cfo=1/2", ["--sweep cfo_spacings"]),
    ("--sweep seed=1/2 --sweep seed=3/4", ["the earlier --sweep seed"]),
    ("--sweep freq=1G/2G --channel mmwave:rate=1G", ["--sweep freq", "rate of --channel"]),
    ("--sweep speed=0/5 --channel mmwave:rate=1G", []),
])
def test_in_a_sweep_a_setting_counts_if_any_point_reads_it(words, names, outcome):
    (status, _, _), said = outcome("ber", "--snr", "5", "--max-bits", "1", *words.split())
    assert status == 0 and re.findall(r"warning: (.*) has no effect", said) == names


@pytest.mark.parametrize("line, flags", [
    ("info -T 2 --code mduc:L=4 --alpha 0.5", {"--alpha"}),
    ("design --table --seconds 0.01 --seed 2 --json --code dsm", {"--json", "--code"}),
    ("design --code duc:L=4 --seconds 0.01 --seed 2", set()),
    (f"ber {TINY} --preset 1x1 --basis dense", {"--basis"}),
])
def test_options_whose_effect_a_short_run_cannot_show(line, flags, outcome):
    (status, _, _), said = outcome(*line.split())
    assert status == 0 and warned_of(said) == flags


def test_a_curve_may_override_the_options_of_its_figure_in_silence(outcome):
    Path("f.yml").write_text("version: 1\ntitle: F\noptions: --snr 5 --max-bits 1 --sweep N=1\n"
                             "curves: {a: --sweep N=2}\n")
    (status, _, _), said = outcome("reproduce", "f.yml")
    assert (status, said) == (0, "")


def test_a_sweep_that_changes_the_detector_names_it_everywhere():
    done = command("ber", "--detector", "joint", "--sweep", "alpha=adaptive/static", "--snr", "4/8",
                   "--max-bits", 1, "--out", "r.json", "--out", "r.csv")
    ran = ["joint", "joint", "locked", "locked"]
    assert done.returncode == 0 and b"detector locked runs in place of joint" in done.stderr
    assert re.findall("joint|locked", done.stdout.decode()) == ran
    assert [row["detector"] for row in json.loads(Path("r.json").read_text())["points"]] == ran
    assert [row["detector"] for row in csv.DictReader(Path("r.csv").open())] == ran
    legend = diffmimo.plot("r.json").axes[0].get_legend().get_texts()
    assert [re.findall("joint|locked", text.get_text()) for text in legend] == [ran[:1], ran[3:]]


@pytest.mark.parametrize("alpha, sweep", [("adaptive", ("alpha", [0.5, 0.9])),
                                          (0.5, ("detector", ["joint"]))])
def test_a_sweep_in_which_the_detector_asked_for_never_runs_does_not_name_it(alpha, sweep):
    with pytest.warns(match="detector locked runs in place of joint"):
        result = diffmimo.simulate(diffmimo.link_config(detector="joint", alpha=alpha), snr_db=5,
                                   sweep=sweep, max_bits=1)
    assert "joint" not in json.dumps(result) and result["label"].endswith("locked")


@pytest.mark.parametrize("line", ["link --in /dev/null --out c", "info", f"ber --label L {TINY}"])
def test_a_summary_names_the_detector_that_ran(line):
    done = command(*line.split(), "--detector", "joint", "--alpha", 0.5)
    assert done.returncode == 0 and b"locked" in done.stdout and b"joint" not in done.stdout
    assert done.stderr.count(b"detector locked runs in place of joint") == 1


@pytest.mark.parametrize("receiver", [["rx", "--out", "copy"], ["ota"]])
def test_a_basis_that_shares_the_fingerprint_is_suspected(receiver):
    Path("file").write_bytes(random_payloads(1, 4000)[0])
    command_json("tx", "-M", 4, "--basis", "hybrid:2", "--in", "file", "--out", "air.cf32")
    for basis in ("random:2", "hybrid:2"):
        done = command(*receiver, "--preset", "4x4", "--basis", basis, "--in", "air.cf32")
        assert (b"code or basis may differ" in done.stderr) == (basis == "random:2")
        assert b"set up differently" not in done.stderr
