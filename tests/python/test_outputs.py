# SPDX-License-Identifier: GPL-3.0-or-later
"""Results are saved whatever else fails, spare the inputs, and are checked when read back."""
import json
import os
from pathlib import Path

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import command

BER = ["ber", "--snr", 4, "--max-bits", 1]
DESIGN = json.dumps({"version": 1, "tx_antennas": 2, "slots": 1, "code": "duc:L=4,u=1/3"})


@pytest.mark.parametrize("arguments", [BER, ["design", "--seconds", 0.1], ["ber", "--help"]])
def test_a_closed_pipe_is_an_error_that_loses_no_result(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = command(*arguments, "--out", "r.json", stdout=writer)
    os.close(writer)
    assert done.returncode == 1 and b"Broken pipe" in done.stderr
    assert b"Traceback" not in done.stderr and b"Exception" not in done.stderr
    assert "--help" in arguments or json.loads(Path("r.json").read_text())["version"] == 1


def test_a_full_disk_is_named_and_the_other_outputs_are_saved():
    Path("full.json").symlink_to("/dev/full")
    done = command(*BER, "--out", "full.json", "--out", "r.json", "--json")
    assert done.returncode == 1 and b"cannot write 'full.json': No space" in done.stderr
    assert json.loads(Path("r.json").read_text()) == json.loads(done.stdout)


@pytest.mark.parametrize("arguments", [
    [*BER, "--code", "d.json", "--out", "d.json"],
    [*BER, "--sweep", "code=d.json;duc:L=4", "--out", "d.json"],
    ["reproduce", "d.yml", "--out", "."],
    ["link", "--channel", "measured:taps.npy", "--in", "d.json", "--out", "taps.npy"],
])
def test_a_file_that_a_setting_names_is_never_overwritten(arguments):
    np.save("taps.npy", np.ones((2, 2, 1)))
    Path("d.json").write_text(DESIGN)
    Path("d.yml").write_text("version: 1\ncurves: {a: --code d.json --max-bits 1}")
    done = command(*arguments)
    assert done.returncode == 2 and b"is also an input" in done.stderr
    assert Path("d.json").read_text() == DESIGN and np.load("taps.npy").shape == (2, 2, 1)


@pytest.mark.parametrize("name", ["air.npy", "air.SIGMF-META"])
def test_raw_samples_get_no_name_that_promises_another_format(name):
    done = command("tx", "--in", "-", "--out", name, input=b"x")
    assert done.returncode == 2 and b"would hold raw samples" in done.stderr
    assert not Path(name).exists()


@pytest.mark.parametrize("edit, message", [
    (lambda result: result["points"][1].update(ber="0.1"), "'ber' of point 2 must be a number"),
    (lambda result: result["points"][0].pop("doppler"), "point 1 has no 'doppler'"),
    (lambda result: result["points"][0].pop("ser_low"), "point 1 has no 'ser_low'"),
    (lambda result: result.update(points=None), "'points' of the result must be a list"),
    (lambda result: result["points"].append(3), "point 3 has no 'snr_db'"),
])
def test_an_edited_result_is_refused_with_the_place_of_its_fault(edit, message):
    result = diffmimo.simulate(diffmimo.link_config(), snr_db=4, sweep=("doppler", [0, 0.01]),
                               max_bits=1)
    Path("r.json").write_text(json.dumps(result))
    line = diffmimo.plot("r.json", y="SER").axes[0].lines[0]
    assert list(line.get_ydata()) == [row["ser"] for row in result["points"]]
    edit(result)
    Path("r.json").write_text(json.dumps(result))
    with pytest.raises(ValueError, match=message):
        diffmimo.plot([Path("r.json")])
