# SPDX-License-Identifier: GPL-3.0-or-later
"""What worked with release 0.1.0 still does, and what it stored still reads. See release.py."""
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import diffmimo

import offline
import release
from harness import command_json
from release import DATA


def recorded(name):
    return [pytest.param(case, values, id=case)
            for case, values in map(json.loads, (DATA / name).read_text().splitlines())]


def lost_names(kind, names):
    return sorted(set((DATA / f"names-{kind}.txt").read_text().splitlines()) - set(names))


@pytest.mark.parametrize("kind", release.NAMES)
def test_no_public_name_is_lost(kind):
    assert lost_names(kind, release.NAMES[kind]()) == []


@pytest.mark.parametrize("case, then", recorded("waveforms.jsonl"))
def test_the_same_samples_are_sent(case, then):
    samples = release.samples_of(case)
    now = release.projections(samples)
    assert now["shape"] == then["shape"]
    # An FFT in floats is good to a few parts in 1e7 of the signal.
    assert now["sums"] == pytest.approx(then["sums"], abs=2e-6 * np.linalg.norm(samples))


@pytest.mark.parametrize("case, then", recorded("errors.jsonl"))
def test_a_seed_gives_the_same_errors(case, then):
    """Another CPU or compiler rounds differently, which can tip a decision that is all but tied."""
    now = release.error_counts(case)
    for key, value in then.items():
        if key.endswith("errors"):
            assert abs(now[key] - value) <= {"packet_errors": 1, "word_errors": 4}.get(key, 8), key
        elif isinstance(value, float):
            assert now[key] == pytest.approx(value, rel=1e-3), key
        else:
            assert now[key] == value, key


def test_a_recording_is_received_with_its_own_scheme():
    assert command_json("rx", "--in", DATA / "recording.sigmf-meta", "--out", "copy")["whole"]
    assert Path("copy").read_bytes() == release.MESSAGE


def test_a_result_is_plotted():
    points = json.loads((DATA / "result.json").read_text())["points"]
    drawn = [list(line.get_ydata()) for line in diffmimo.plot(DATA / "result.json").axes[0].lines]
    assert [point["ber"] for point in points[:2]] in drawn


def test_a_design_gives_its_code():
    design = json.loads((DATA / "design.json").read_text())
    link = diffmimo.link_config(tx_antennas=4, code=DATA / "design.json")
    assert (link.code, link.med) == (design["code"], pytest.approx(design["med"]))


def test_a_checkpoint_is_resumed():
    """A checkpoint is named after the build that made it, so the old one takes a new one's name."""
    stored = json.loads((DATA / "checkpoint.json").read_text())["bit_errors"]
    assert release.run_with_checkpoint("kept", seed=2)["bit_errors"] != stored
    shutil.copy(DATA / "checkpoint.json", *Path("kept").iterdir())
    assert release.run_with_checkpoint("kept", seed=2)["bit_errors"] == stored


def test_a_figure_description_is_drawn():
    figures = command_json("reproduce", DATA / "study.yml", "--out", "figures")
    assert lost_names("reproduce", release.key_paths(figures, "reproduce")) == []
    assert Path("figures/study.png").stat().st_size > 0


def test_a_flowgraph_compiles_and_carries_its_bytes():
    offline.run("grcc", "-o", ".", DATA / "flowgraph.grc", isolate=False)
    offline.run(sys.executable, "stored.py", isolate=False)
    assert Path("received").read_bytes() == bytes(range(200))
