# SPDX-License-Identifier: GPL-3.0-or-later
"""reproduce: descriptions, claims, files, resuming and clusters."""
import json
import math
import shlex
import subprocess

import pytest
from gnuradio.diffmimo.cli.study import Study
from gnuradio.diffmimo.lab import claims, description

from harness import COMMAND, PATIENCE_S, command, command_json, wait_until

STUDY = """
version: 1
title: $What$ differential detection costs
options: --preset 1x1 --code dpsk:L=2 --detector paper --alpha 0
columns: 2
panels:
  - options: --snr 10:40:2 --floor 5e-3 --min-errors 4e4
    curves:
      DBPSK: ""
      BPSK: --detector coherent
    claims:
      - {what: gap, paper: 3.05 +- 0.5, of: DBPSK, minus: BPSK, reaches: 1e-2}
      - {what: rate, paper: < 0.04, of: DBPSK, at: 10}
      - {what: far, paper: 1 to 2, reaches: 1e-9}
  - x: bits_per_carrier
    y: required_ebn0_db
    options: --snr 10:20:1 --target 1e-2 --floor 1e-2 --min-errors 4e4
    curves:
      best: --code dpsk:L={2|4} --detector coherent --sweep N=1/2 --snr 0:20:1
  - {command: info, x: bits_per_word, y: med, curves: {PSK: "--code dpsk:L={8|2|4}"}}
  - command: design
    x: frame_ratio
    y: alpha_b17
    curves: {static: "-W {20|100}"}
  - {command: info, y: constellation, curves: {QPSK: --code dpsk:L=4}}
"""
SLOW = """version: 1
curves: {a: --preset 4x4 --detector paper --snr 8 --min-errors 1e9 --max-bits %s}"""


def saved(folder, name):
    return json.loads((folder / "figures" / f"{name}.json").read_text())


def test_every_figure_is_listed_and_passes_its_checks():
    figures = {"A": [2, *range(4, 14)], "B": range(2, 12), "C": [5, 6, *range(8, 13)],
               "D": range(1, 7), "E": range(3, 8)}
    names = [f"{paper}{number}" for paper in figures for number in figures[paper]]
    assert [each["name"] for each in command_json("reproduce")["figures"]] == [
        *names, "codes", "joint"]
    assert [path.stem for path in description.find(["d", "a10", "D1"])] == [*names[28:34], "A10"]
    for path in description.find(["all"]):
        assert not Study(description.load(path), 1).result()["finished"]
    assert command("reproduce", "--show", "A8").stdout == description.find(["A8"])[0].read_bytes()


def test_a_users_study_gives_the_closed_forms(folder):
    (folder / "mine.yml").write_text(STUDY, "utf-16")
    figure, = command_json("reproduce", "mine.yml")["figures"]
    gap, rate, far, also_far = figure["claims"]
    assert (far["what"], also_far["what"]) == ("DBPSK: far", "BPSK: far")
    assert gap["value"] == pytest.approx(10 * math.log10(49 * 0.0396 / 0.9604), abs=0.2)
    assert gap["low"] < gap["value"] < gap["high"]
    assert rate["value"] == pytest.approx(1 / 22, rel=0.03)
    assert [each["verdict"] for each in (gap, rate, far)] == ["holds", "differs", "out of reach"]
    assert (folder / figure["picture"]).read_bytes()[1:4] == b"PNG"

    result = saved(folder, "mine")
    rates, needs, distances, alphas, values = (panel["curves"][0] for panel in result["panels"])
    assert result["version"] == 1
    again = command_json(*shlex.split(rates["commands"][0])[1:])["points"]
    assert [row["bit_errors"] for row in again] == [row["bit_errors"] for row in rates["points"]]
    # With two receive antennas BPSK and QPSK both need 5.45 dB for a bit.
    assert [(row["rx_antennas"], row["required_ebn0_db"]) for row in needs["points"]] == [
        (2, pytest.approx(5.45, abs=0.15))] * 2
    assert [row["med"] for row in distances["points"]] == pytest.approx([4, 2, 2 - 2 ** 0.5])
    assert [row["alpha_b17"] for row in alphas["points"]] == pytest.approx([0.7976, 0.9046], 1e-4)
    assert len(values["points"][0]["constellation"]) == 4


def test_full_is_a_hundred_times_the_quick_setting(folder):
    (folder / "f.yml").write_text(SLOW % "1e4 --floor 1e-3")
    assert command("reproduce", "f.yml", "--full", "--format", "svg").returncode == 0
    curve = saved(folder, "f")["panels"][0]["curves"][0]
    assert 1e6 <= curve["points"][0]["bits"] < 1.1e6 and curve["commands"][0].endswith("1e-05")
    assert b"<svg" in (folder / "figures/f.svg").read_bytes()


def curve(order, gain):
    return [{"snr_db": snr, "ber": (ber := (gain * 10 ** (snr / 10)) ** -order),
             "ci_low": ber / 1.1, "ci_high": ber * 1.1} for snr in range(0, 50, 5)]


@pytest.mark.parametrize("claim, value, reach, verdict", [
    ({"minus": "b", "reaches": "1e-3", "paper": "3 +- 0.5"}, 3.0103, 0.2927, "holds"),
    ({"minus": "b", "reaches": "1e-3", "paper": "3.2 to 4"}, 3.0103, 0.2927, "unsure"),
    ({"over": "b", "at": "10", "paper": "> 5"}, 4, 4 * (1.1 ** 2 ** 0.5 - 1), "differs"),
    ({"over": "a", "at": "10/20"}, 100, 100 * (1.1 ** 2 ** 0.5 - 1), None),
    ({"slope": "1e-2/1e-6", "paper": "< 3"}, 2, 40 / (20 - 0.2927) - 2, "holds"),
])
def test_claims_are_read_off_power_laws(claim, value, reach, verdict):
    curves = {"a": curve(2, 1), "b": curve(2, 2)}
    found = claims.judge(claims.read_claim({"what": "", "of": "a", **claim}, list(curves)), curves,
                         "snr_db", "ber")
    assert (found["value"], found["high"] - found["value"], found["verdict"]) == (
        pytest.approx(value, 1e-4), pytest.approx(reach, 1e-3), verdict)


@pytest.mark.parametrize("text, message", [
    ("", "version: 1"),
    ("version: 2\nnew: key", "newer release"),
    ("version: 1\ncurves: [", "line 2"),
    ("version: 1\ncurve: {a: -M 2}", "unknown key 'curve'"),
    ("version: 1\ncurves: {a: -M 2, a: -M 4}", "repeated"),
    ("version: 1\ncurves: {a: {b: c}}", "must be text"),
    ("version: 1\ncurves: {a: '-M {2|4} -N {1|2|4}'}", "differ in length"),
    ("version: 1\ncurves: {a: --colour red}", "curve 'a': unrecognized arguments: --colour"),
    ("version: 1\ncurves: {a: -M 4 -T 3}", "must divide"),
    ("version: 1\ncurves: {a: --out x.json}", "--out has no place"),
    ("version: 1\ncommand: tx\ncurves: {a: ''}", "one of ber, info, design"),
    ("version: 1\nx: colour\ncurves: {a: ''}", "no x 'colour'"),
    ("version: 1\ny: flops\ncurves: {a: ''}", "needs --measure search"),
    ("version: 1\ny: required_snr_db\ncurves: {a: ''}", "needs --target"),
    ("version: 1\npanels: {curves: {a: ''}, claims: {what: w, of: b, at: 1}}", "no curve"),
    ("version: 1\npanels: {curves: {a: ''}, claims: {what: w, of: a, at: 1, paper: x}}", "like"),
])
def test_a_faulty_description_is_refused_by_its_cause(text, message, folder):
    (folder / "f.yml").write_text(text)
    with pytest.raises(ValueError, match=message):
        Study(description.load(folder / "f.yml"), 1)


@pytest.mark.parametrize("arguments, message", [
    (["D1", "A3"], "no figure 'A3'"),
    (["D1", "missing.yml"], "cannot read"),
    (["D1", "--out", "/dev/null/x"], "cannot make the folder"),
    (["D1", "--effort", 0], "--effort"),
])
def test_bad_requests_are_refused_before_any_work(arguments, message, folder):
    done = command("reproduce", *arguments)
    assert (done.returncode, done.stdout, list(folder.iterdir())) == (2, b"", [])
    assert message in done.stderr.decode()


def test_an_interrupted_run_keeps_the_last_figure_and_goes_on_from_its_counts(folder):
    (folder / "f.yml").write_text(SLOW % "1e15")
    (folder / "figures").mkdir()
    (folder / "figures/f.png").write_text("finished earlier")
    progress = folder / "figures/.progress"

    def counted():
        return sum(json.loads(path.read_text())["bits"] for path in progress.glob("*.json"))

    def interrupted():
        before = counted()
        with subprocess.Popen([*COMMAND, "reproduce", "f.yml", "--workers", "1"],
                              stderr=subprocess.PIPE) as process:
            try:
                wait_until(lambda: counted() != before)
                assert counted() > before
            finally:
                process.terminate()
            return process.communicate(timeout=PATIENCE_S)[1], process.returncode

    assert interrupted()[1] == 1
    said, status = interrupted()
    assert status == 1 and b"goes on from an earlier run" in said
    result = saved(folder, "f.unfinished")
    assert not result["finished"]
    assert result["panels"][0]["curves"][0]["points"][0]["bits"] == counted()
    assert (folder / "figures/f.png").read_text() == "finished earlier"


def test_a_cluster_gives_the_same_counts(folder):
    distributed = pytest.importorskip("distributed")
    (folder / "f.yml").write_text(SLOW % "1e6 --snr 0:30:4 --floor 1e-3")
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", processes=False, n_workers=1,
                                  threads_per_worker=2, dashboard_address="127.0.0.1:0",
                                  local_directory=folder) as cluster:
        command_json("reproduce", "f.yml", "--scheduler", cluster.scheduler_address)
        assert cluster.workers[0].state.executed_count > 0
    curve = saved(folder, "f")["panels"][0]["curves"][0]
    alone = command_json(*shlex.split(curve["commands"][0])[1:])["points"]
    assert [row["bit_errors"] for row in alone] == [row["bit_errors"] for row in curve["points"]]
