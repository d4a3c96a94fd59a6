# SPDX-License-Identifier: GPL-3.0-or-later
"""Every family of codes and bases: its figures, a file through it, and the designer."""
import json

import numpy as np
import pytest
from gnuradio import diffmimo
from scipy import stats

from harness import command, command_json, loop_back, random_payloads


def config(code, antennas, slots=None, **more):
    return diffmimo.link_config(code=code, tx_antennas=antennas, slots=slots or antennas,
                                **{"rx_antennas": min(antennas, 8), **more})


@pytest.mark.parametrize("code, antennas, product", [
    ("duc:L=8,u=1/1", 2, 0.3827), ("duc:L=8,u=1/3", 2, 0.5946), ("duc:L=32,u=1/7/9/15", 4, 0.3827),
    ("dast:Q=2,L=4,u=1/5", 2, 0.5946), ("dast:Q=4,L=8,u=7/15/23/31", 4, 0.3827),
    ("dast:Q=4,L=16,u=25/39", 2, 0.1815), ("tast:Q=1,L=4,Lr=8,u=1/1", 2, 0.5946),
    ("tast:Q=2,L=2,Lr=4,u=1/3", 2, 0.7071), ("tast:Q=2,L=4,Lr=16,u=1/3/7/5", 4, 0.5453),
    ("tast:Q=4,L=8,Lr=32,u=29/3", 2, 0.2494), ("tast:Q=8,L=16,Lr=128,u=3/117", 2, 0.1401),
    ("tast:Q=8,L=8,Lr=64,u=15/41/57/63", 4, 0.3123),
    ("tast:Q=16,L=16,Lr=256,u=1/41/55/135", 4, 0.1566),
    # Paper B's appendix prints the M-th roots of these.
    ("duc:L=256,u=1/75", 2, 0.0988), ("duc:L=4096,u=1/575/1059/1921", 4, 0.1036),
    ("duc:L=16,u=1/5/5/5/5/5/6/7", 8, 0), ("dsm:L=4", 4, 0),
    # The closed forms of paper C, table VII.
    ("isk:L=8", 2, np.sin(np.pi / 8)), ("isk:L=2", 4, 0.7071), ("isk:L=4", 4, 0.5946),
    ("isk:L=4", 8, (np.sin(np.pi / 8) / 2) ** 0.5), ("dicyclic:L=4,u=1", 2, 0.7071),
    ("dicyclic:L=8,u=1/3", 4, 0.5946), ("fe-dsm:L=4", 2, 0.5946), ("ostbc:L=4", 2, 0.5),
])
def test_diversity_products_are_the_papers(code, antennas, product):
    assert config(code, antennas).diversity_product == pytest.approx(product, abs=5e-5)


@pytest.mark.parametrize("code, basis, antennas, med", [
    ("adsm:L=16,O=2", "gsp:2", 4, 0.06386), ("adsm:L=4,O=2", "gsp:12", 16, 0.87717),
    ("duc:L=16,u=1/5/5/5/5/5/6/7", "dense", 8, 0.668),
    ("duc:L=256,u=1/84/87/88/89/91/91/97", "dense", 8, 0.147),
    ("duc:L=4096,u=1/575/1059/1921", "dense", 4, 0.104),
])
def test_distances_are_paper_bs(code, basis, antennas, med):
    assert config(code, antennas, 1, basis=basis).med == pytest.approx(med, abs=5e-4)


def test_info_gives_the_papers_figures(folder):
    dast = command_json("info", "-T", 2, "--code", "dast:Q=4,L=16,u=15/63", "-N", 1)
    assert dast["average_product"] == pytest.approx(0.2026, abs=5e-5)
    assert dast["multiplications_c"] == 16 + 32 + 20
    assert command_json("info", "-T", 2, "--code", "dsm:L=4")["diversity_sum"] == pytest.approx(0.5)
    adsm = ["info", "-M", 4, "-N", 1, "-W", 80, "--code", "adsm:L=16", "--basis"]
    sparse, dense = command_json(*adsm, "sparse", "--plot", "c.png"), command_json(*adsm, "dense")
    assert (sparse["constellation_size"], dense["constellation_size"]) == (17, 16)
    assert (sparse["active_antennas"], dense["active_antennas"]) == (1, 4)
    assert sparse["multiplications_b"] == 128 * 3 + 16 * 2 + 4
    assert sparse["reference_overhead"] == pytest.approx(8 / 86)
    assert (folder / "c.png").read_bytes()[1:4] == b"PNG"
    assert command_json("info", "--code", "ostbc:L=8")["constellation_size"] is None


@pytest.mark.parametrize("detector", ["paper", "locked"])
@pytest.mark.parametrize("code, antennas, slots, basis", [
    ("dpsk:L=8", 1, 1, "auto"),
    ("dpsk:L=128", 1, 1, "auto"),
    ("star-qam:L=8,rings=4", 1, 1, "auto"),
    ("duc:L=64,rings=2", 4, 1, "auto"),
    ("duc:L=65536", 8, 1, "dense"),
    ("duc:L=16", 4, 2, "random:5"),
    ("dicyclic:L=8", 2, 1, "auto"),
    ("dicyclic:L=8", 4, 4, "auto"),
    ("ostbc:L=4", 2, 1, "auto"),
    ("ostbc:L=8", 4, 4, "auto"),
    ("ostbc:L=2", 4, 2, "hybrid:2"),
    ("adsm:L=4,O=2", 16, 1, "gsp:12"),
    ("adsm:L=16,O=2", 4, 1, "gsp:2"),
    ("adsm:L=128", 4, 1, "auto"),
    ("fe-dsm:L=8", 4, 4, "auto"),
    ("dsm:L=4", 2, 1, "auto"),
    ("dsm:L=2", 8, 8, "auto"),
    ("dsm:L=4,rings=2,ring=antenna", 4, 4, "auto"),
    ("isk:L=8", 4, 4, "auto"),
    ("isk:L=4", 4, 1, "auto"),
    ("dast:Q=4,L=8", 4, 1, "auto"),
    ("tast:Q=4,L=8,Lr=32,u=29/3", 2, 2, "auto"),
    ("tast:Q=2,L=4", 4, 1, "auto"),
    ("tast:Q=2,L=8,rings=2,ask=1", 2, 2, "auto"),
    ("tast:Q=2,L=8,rings=4,ring=antenna", 2, 2, "auto"),
    ("tast:Q=4,L=8,blocks=2", 4, 4, "auto"),
    ("tast:Q=4,L=8,blocks=2,rings=2,ring=block", 4, 4, "auto"),
])
def test_packets_cross_with_every_family(code, antennas, slots, basis, detector):
    payloads = random_payloads(3, 1000)
    link = config(code, antennas, slots, basis=basis, detector=detector, frame_slots=12 * antennas)
    offsets = {"cfo_spacings": 1.7, "sfo_ppm": 5} if detector != "paper" else {}
    assert loop_back(link, payloads, model="multipath", snr_db=50, **offsets).payloads == payloads


def test_a_users_words_and_basis_carry_a_file_and_are_told_apart_by_content(folder):
    data = random_payloads(1, 5000)[0]
    (folder / "a").write_bytes(data)
    for name, seed in (("mots é.npy", 1), ("same.npy", 1), ("other.npy", 2)):
        np.save(name, stats.unitary_group.rvs(3, 8, seed).astype(np.complex64))
    np.save("basis.npy", np.array([0.6, 0, 0.8]))
    scheme = ["-M", 3, "-N", 3, "--basis", "basis.npy", "--code"]
    command_json("tx", *scheme, "mots é.npy", "--in", "a", "--out", "air.cf32")
    command_json("rx", *scheme, "file:same.npy", "--in", "air.cf32", "--out", "b")
    assert (folder / "b").read_bytes() == data
    assert b"another code" in command("rx", *scheme, "other.npy", "--in", "air.cf32", "--out",
                                      "c").stderr


@pytest.mark.parametrize("code, antennas, slots, basis, message", [
    ("duc:L=16,u=2/1", 2, 1, "sparse", "makes two words equal.*try basis dense"),
    ("adsm:L=4,O=2", 4, 1, "sparse", "makes two words equal.*try basis gsp:4"),
    ("duc", 4, 1, "hybrid:3", r"3 to divide tx_antennas \(4\); try hybrid:2 or gsp:3"),
    ("duc", 4, 2, "gsp:1", "P must be a whole number from 2"),
    ("dsm:L=2", 8, 1, "auto", "set slots to 8"),
    ("dsm", 16, 16, "auto", "limited to 8"),
    ("dsm:L=16", 8, 8, "auto", "47 bits"),
    ("ostbc", 8, 8, "auto", "2 or 4"),
    ("tast:rings=2,ring=antenna", 2, 1, "auto", "need square words"),
    ("tast:blocks=4", 2, 2, "auto", "must divide"),
    ("duc:ask=1", 2, 2, "auto", "need rings"),
    ("ones.npy", 2, 1, "auto", "word 0 of 'ones.npy' must have orthonormal columns"),
    ("ones.npy", 3, 1, "auto", r"needs \(words, 3, 3\)"),
    ("none.json", 2, 1, "auto", "cannot be opened"),
])
def test_a_pairing_that_cannot_work_is_refused_with_advice(code, antennas, slots, basis, message):
    np.save("ones.npy", np.ones((4, 2, 2)))
    with pytest.raises(ValueError, match=message):
        config(code, antennas, slots, basis=basis)


@pytest.mark.parametrize("code, antennas, product", [
    ("duc:L=32,u=1/1/1/1", 4, 0.3827), ("dast:Q=4,L=16,u=1/3", 2, 0.1815),
    ("tast:Q=2,L=4,u=1/1/1/1", 4, 0.5453)])
def test_design_finds_the_papers_best_products(code, antennas, product):
    found = command_json("design", "-M", antennas, "-T", antennas, "--code", code)
    assert found["start_diversity_product"] < found["diversity_product"]
    assert found["diversity_product"] == pytest.approx(product, abs=5e-5)


def test_design_finds_the_simplex_and_the_static_alphas():
    found = command_json("design", "-M", 3, "--code", "duc:L=4,u=1/1/1")
    assert found["med"] == pytest.approx(8 / 3)
    found = command_json("design", "-M", 4, "--code", "adsm", "-W", 80)
    assert found["alpha_a35"] == pytest.approx(0.796, abs=0.003)
    assert found["alpha_b17"] == pytest.approx(0.7976, abs=1e-4)


def test_a_designed_basis_beats_paper_bs_and_loads_as_users_save_it(folder):
    scheme = ["-M", 4, "--code", "adsm:L=16,O=2", "--basis"]
    found = command_json("design", *scheme, "gsp:2", "--out", "d.json", "--seconds", 3)
    assert found["med"] >= 0.06386
    text = (folder / "d.json").read_text()
    assert json.loads(text) == found
    (folder / "wide.json").write_text(text, "utf-16", newline="\r\n")
    loaded = command_json("info", "-M", 4, "--code", "wide.json", "--basis", "d.json")
    assert (loaded["med"], loaded["active_antennas"]) == (found["med"], 2)
    assert b"use -M 4 -T 1" in command("info", "--code", "d.json").stderr


def test_the_built_in_factors_gain_5_db_on_paper_bs():
    def needed(code):
        link = config(code, 8, 1, detector="paper")
        return diffmimo.simulate(link, snr_db=range(6, 19, 2), target=1e-3, min_errors=2000,
                                 max_bits=3e6)["required_snr"][0]["snr_db"]

    assert needed("duc:L=256,u=1/84/87/88/89/91/91/97") - needed("duc:L=256") >= 5
