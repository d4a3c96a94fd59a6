# SPDX-License-Identifier: GPL-3.0-or-later
"""A configuration works, or is refused by name."""
import pickle

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import loop_back, random_payloads


def random_settings(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    antennas, fft = pick(1, 2, 2, 3, 4, 4, 6, 8, 16, 32), pick(16, 32, 48, 64, 128, 400, 1024)
    settings = {
        "tx_antennas": antennas, "rx_antennas": antennas + pick(0, 1, 3),
        "slots": pick(1, 1, 1, 2, antennas), "frame_slots": pick(0, 0, 2, 3, 20) * antennas,
        "code": pick("duc:L=2", "duc:L=8", "duc:L=32", "duc:L=128", "adsm:L=2", "adsm:L=8"),
        "basis": pick("auto", "auto", "sparse", "dense"), "fec": pick("none", "1/2", "2/3", "3/4"),
        "alpha": pick("static", "quasi-static", "adaptive", 0, 0.7),
        "detector": pick("paper", "locked", "joint"), "fft": fft,
        "cp": int(rng.integers(1, fft // 2 + 2)), "carriers": int(rng.integers(7, fft)),
    }
    # With any other alpha, joint would be locked.
    return {**settings, "alpha": "adaptive"} if settings["detector"] == "joint" else settings


def test_random_configurations_loop_back_or_are_refused_by_name():
    worked = []
    for seed in [*range(150), 175, 377]:  # the last two form beams that look like faults
        settings = random_settings(seed)
        try:
            config = diffmimo.link_config(**settings)
        except ValueError as refusal:
            assert any(name in str(refusal) for name in settings), refusal
            continue
        payloads = [b"1", *random_payloads(2, 1 + seed * 3, seed)]
        got = loop_back(config, payloads, snr_db=60, cfo_spacings=0.3)
        assert got.payloads == payloads, settings
        worked.append(config.detector)
    assert len(worked) > 75 and min(map(worked.count, ("paper", "locked", "joint"))) > 15


@pytest.mark.parametrize("settings, message", [
    ({"preset": "3x3"}, "preset '3x3' is unknown; choose from 1x1"),
    ({"tx_antennas": 0}, "tx_antennas must be between 1 and 1024"),
    ({"tx_antennas": 10**30}, "tx_antennas must be a whole number"),
    ({"rx_antennas": 2.5}, "rx_antennas must be a whole number"),
    ({"slots": 3}, r"slots \(3\) must divide tx_antennas"),
    ({"frame_slots": 2}, "frame_slots .* must exceed"),
    ({"code": "duc:L=12"}, "L must be a power of two"),
    ({"code": "duc:L=16,u=1/3/5"}, "u has 3 factors but tx_antennas is 2"),
    ({"code": "duc:L=16,u=1,7"}, "a list is 1/3/5"),
    ({"code": "duc:Q=4"}, "no option 'Q'"),
    ({"code": "duc:L=16,u=2/4"}, "makes two words equal"),
    ({"code": "adsm", "tx_antennas": 3}, "tx_antennas must be a power of two"),
    ({"code": "duc:L=65536", "fft": 4096, "carriers": 4000}, "over the limit"),
    ({"basis": "wide"}, "basis 'wide' is unknown"),
    ({"alpha": 1.5}, "alpha must be between 0 and 1"),
    ({"alpha": "nan"}, "alpha .* is unknown"),
    ({"detector": "oracle"}, "detector 'oracle' is unknown"),
    ({"fft": 100}, "fft must be a multiple of 16"),
    ({"fft": 32}, "carriers .* between 8 and 30"),
    ({"cp": 33}, "cp .* between 2 and 32"),
    ({"fec": "5/6"}, "fec '5/6' is unknown"),
])
def test_refusals_name_the_parameter(settings, message):
    with pytest.raises(ValueError, match=message):
        diffmimo.link_config(**settings)


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="no setting 'antennas'"):
        diffmimo.link_config(antennas=4)


def test_settings_read_in_any_case_and_survive_pickling():
    config = diffmimo.link_config("4X4", code=" DUC:l=16, U=1/3/5/7 ", alpha="Static", fec="NONE")
    assert (config.code, config.alpha, config.fec) == ("duc:L=16,u=1/3/5/7", "static", "none")
    assert pickle.loads(pickle.dumps(config)).settings() == config.settings()


@pytest.mark.parametrize("antennas, code", [(2, "duc:L=16,u=1/7"), (8, "duc:L=256"),
                                            (3, "duc:L=32")])
def test_distances_are_the_minimum_over_all_pairs(antennas, code):
    config = diffmimo.link_config(tx_antennas=antennas, code=code)
    order = 1 << config.bits_per_word
    factors = np.array(config.code.split("u=")[1].split("/"), int)
    words = np.exp(2j * np.pi * np.outer(np.arange(order), factors) / order)
    gaps = np.abs(words[:, None] - words)[np.triu_indices(order, 1)]
    assert config.med == pytest.approx((gaps ** 2).mean(axis=1).min())
    assert config.diversity_product == pytest.approx(
        (gaps.round(12).prod(axis=1) ** (1 / antennas)).min() / 2)
