# SPDX-License-Identifier: GPL-3.0-or-later
"""Detection that is blind to frequency offset, against paper D and a model of its equations."""
import itertools

import numpy as np
import pytest
from gnuradio import diffmimo
from scipy import special

from harness import command, command_json, loop_back, noise, random_payloads

TABLES = {
    (2, 4): [0, 3], (3, 8): [0, 1, 3], (4, 16): [0, 2, 11, 15], (5, 32): [0, 15, 25, 26, 28],
    (2, 8): [0, 5], (4, 64): [0, 11, 55, 59], (2, 16): [0, 13], (4, 256): [0, 131, 135, 186],
    (2, 3): [0, 1], (2, 5): [0, 4], (3, 7): [0, 2, 3], (3, 9): [0, 3, 8], (3, 11): [0, 7, 10],
    (4, 13): [0, 1, 3, 9], (4, 15): [0, 1, 3, 7], (4, 17): [0, 2, 7, 16],
}
OFFSET = 0.4 / 3


def square(code, antennas=3, rx_antennas=4, **settings):
    return diffmimo.link_config(code=code, tx_antennas=antennas, slots=antennas,
                                rx_antennas=rx_antennas, **settings)


def points(config, snr_db, **options):
    return diffmimo.simulate(config, "rayleigh", snr_db,
                             **{"min_errors": 30_000, **options})["points"]


def ser(config, snr_db, **options):
    return points(config, snr_db, **options)[0]["ser"]


def words_of(order, factors):
    return np.exp(2j * np.pi * np.outer(range(order), factors) / order)


def overlaps(order, factors):
    return abs(words_of(order, factors)[1:].sum(axis=1))


def factors_of(code):
    return [int(factor) for factor in code.split("u=")[1].split(",")[0].split("/")]


@pytest.mark.parametrize("antennas, order", TABLES)
def test_every_code_of_the_tables_is_the_default_and_crosses_the_link(antennas, order):
    config = square(f"mduc:L={order}", antennas)
    assert (factors_of(config.code), config.detector) == (TABLES[antennas, order], "blind")
    payloads = random_payloads(2, 100)
    heard = loop_back(config, payloads, model="multipath", snr_db=25, cfo_spacings=-1.4)
    assert heard.payloads == payloads


@pytest.mark.parametrize("antennas, order, start", [
    (3, 8, "0/1/2"), (4, 13, "0/1/2/3"), (4, 64, "0/1/2/3"), (5, 32, "0/1/2/3/4")])
def test_design_finds_codes_as_good_as_the_tables(antennas, order, start):
    found = command_json("design", "-M", antennas, "-T", antennas, "--detector", "blind", "--code",
                         f"duc:L={order},u={start}")
    best = overlaps(order, TABLES[antennas, order]).max()
    assert overlaps(order, factors_of(found["code"])).max() == pytest.approx(best)
    assert found["modified_diversity_product"] == pytest.approx(best)
    assert found["start_modified_diversity_product"] > best + 0.1


def test_a_search_too_large_to_exhaust_reaches_the_welch_bound():
    """Eight residues modulo 57 form a difference set, whose overlaps are all the root of 7."""
    found = command_json("design", "-M", 8, "-T", 8, "--code", "duc:L=57,u=0/1/2/3/4/5/6/7")
    assert overlaps(57, factors_of(found["code"])).max() == pytest.approx(7 ** 0.5)


@pytest.mark.parametrize("config, snr_db, expected", [
    (square("duc:L=8,u=0/1/3", detector="blind"), 2, 0.242),
    (square("duc:L=8,u=0/1/3", detector="blind"), 6, 0.0297),
    (square("mduc:L=4", 2, 2), 12, 0.044),
])
def test_the_error_rate_is_that_of_eq_15_at_any_offset(config, snr_db, expected):
    for point in points(config, snr_db, sweep=("cfo_spacings", [0, 0.13, 0.25, 0.5, 0.77]),
                        min_errors=60_000):
        assert point["ser"] == pytest.approx(expected, rel=0.04)


def test_plain_detection_wins_without_an_offset_and_fails_with_one():
    plain = square("duc:L=4,u=1/1", 2, 2, detector="paper", alpha=0)
    still, turning = points(plain, 12, sweep=("cfo_spacings", [0, 0.13]), min_errors=3000)
    assert still["ser"] == pytest.approx(4.9e-4, rel=0.15)
    assert turning["ser"] > 0.99


def model_blocks(factors, order, states, snr_db, gains):
    """Received blocks as [trial, block, antenna, receive antenna], by eq. 7."""
    slots = np.arange(states.shape[1] * len(factors)).reshape(-1, len(factors))
    sent = words_of(order, factors)[states % order] * np.exp(2j * np.pi * OFFSET * slots)
    heard = sent[..., None] * gains
    return heard + noise(heard.shape, 2) * 10 ** (-snr_db / 20)


@pytest.mark.parametrize("detector, power, order, factors", [
    ("msd1", 1, 8, [0, 1, 3]), ("msd2", 2, 8, [0, 1, 3]), ("msd2:search=bid", 2, 7, [0, 2, 3])])
def test_windows_match_a_model_of_eq_18_and_19(detector, power, order, factors):
    trials, words = 30_000, words_of(order, factors)
    labels = np.random.default_rng(0).integers(0, order, (trials, 2))
    heard = model_blocks(factors, order, np.c_[np.zeros(trials, int), labels.cumsum(axis=1)], 3,
                         noise((trials, 1, 3, 4), 1))
    traces = {(i, j): abs((heard[:, i] * heard[:, j].conj()).sum(axis=2) @ words.T) ** power
              for i, j in itertools.combinations(range(3), 2)}
    first, second = np.divmod(range(order ** 2), order)
    best = (traces[0, 1][:, first] + traces[1, 2][:, second]
            + traces[0, 2][:, (first + second) % order]).argmax(axis=1)
    expected = np.mean(np.c_[first[best], second[best]] != labels)
    config = square(f"mduc:L={order}", detector=detector, frame_slots=63)
    assert ser(config, 3, cfo_spacings=OFFSET) == pytest.approx(expected, rel=0.06)


def test_longer_windows_gain_and_a_window_of_one_is_eq_15():
    rates = [point["ser"] for point in points(square("mduc:L=8", detector="msd1"), 5,
                                              sweep=("window", [1, 2, 4]))]
    assert rates[0] == pytest.approx(ser(square("mduc:L=8"), 5), rel=0.03)
    assert rates[0] > 1.2 * rates[1] > 1.2 ** 2 * rates[2]


def test_weights_for_the_doppler_help_in_fast_fading():
    doppler = 0.03
    assert special.j0(2 * np.pi * doppler * 3 * 4) < 0.1
    rates = [ser(square("mduc:L=8", detector=f"msd1:window=4,doppler={assumed}"), 20,
                 doppler=doppler, min_errors=3000) for assumed in (0, doppler)]
    assert rates[1] < 0.7 * rates[0]


def test_double_differential_matches_a_model_and_loses_to_blind_under_drift():
    trials, factors = 60_000, [1, 1, 3]
    heard = model_blocks(factors, 8, np.zeros((trials, 3), int), 4, noise((trials, 1, 3, 4), 1))
    once = (heard[:, 1:] * heard[:, :-1].conj()).sum(axis=3)
    twice = once[:, 1] * once[:, 0].conj()
    decided = ((twice / np.sqrt(abs(twice))) @ words_of(8, factors).conj().T).real.argmax(axis=1)
    double, blind = square("dduc:L=8,u=1/1/3"), square("mduc:L=8")
    assert ser(double, 4, cfo_spacings=OFFSET) == pytest.approx(np.mean(decided != 0), rel=0.06)
    drifting = {"cfo_spacings": OFFSET, "cfo_drift": 0.3 * OFFSET, "min_errors": 2000}
    assert ser(double, 10, **drifting) > 3 * ser(blind, 10, **drifting)


def test_both_searches_decide_alike_and_the_bounds_take_fewer_operations():
    every, bounded = points(square("mduc:L=64"), 16, sweep=("search", ["exhaustive", "bid"]),
                            measures=["search"], min_errors=10**9, max_bits=200_000)
    # Rounding may turn a near tie.
    assert every["word_errors"] == pytest.approx(bounded["word_errors"], abs=1)
    assert every["word_errors"] > 100
    # A word takes three complex multiply-adds, a squared magnitude, its weight and a comparison.
    assert every["flops"] == 64 * (3 * 8 + 3 + 1 + 1)
    assert bounded["flops"] < every["flops"] / 2


def test_the_bounds_are_eq_26_and_30():
    point, = points(square("mduc:L=8"), 6, measures=["bound"])
    snr, traces = 10 ** 0.6, overlaps(8, [0, 1, 3])
    for kind, bounds in (("rx", 0.75 * np.exp(-4 * snr / 4 * (3 - traces))),
                         ("tx", 0.75 * (1 + snr / 4 * (1 - traces / 3)) ** -12)):
        assert point[f"pep_bound_many_{kind}"] == pytest.approx(bounds.max())
        assert point[f"ser_bound_many_{kind}"] == pytest.approx(bounds.sum())


@pytest.mark.parametrize("code, detector", [
    ("mduc:L=8", "msd1:window=3"), ("mduc:L=11", "msd2:window=3,search=bid"),
    ("dduc:L=8", "auto"), ("dduc:L=7", "auto")])
@pytest.mark.parametrize("frame_slots", [0, 21])
def test_windows_may_end_anywhere_in_a_frame_or_a_burst(code, detector, frame_slots):
    config = square(code, detector=detector, frame_slots=frame_slots)
    payloads = [bytes(range(length)) for length in range(1, 100, 9)]
    assert loop_back(config, payloads, model="multipath", snr_db=15).payloads == payloads


def test_a_file_crosses_the_link_under_a_drift_that_defeats_the_papers_detector(tmp_path):
    (tmp_path / "in").write_bytes(random_payloads(1, 60_000)[0])
    words = ("link", "-M", 3, "-N", 4, "-T", 3, "--code", "duc:L=8,u=0/1/3", "--channel",
             "multipath", "--snr", 15, "--cfo", 0.3, "--cfo-drift", 0.02, "--in", tmp_path / "in",
             "--out", tmp_path / "out")
    assert command_json(*words, "--detector", "paper", status=1)["packets_ok"] < 10
    assert command(*words, "--detector", "blind").returncode == 0
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


@pytest.mark.parametrize("settings, message", [
    ({"code": "duc:L=4,u=1/1"}, "cannot tell words 0 and 1 .* common phase.* try mduc:L=4"),
    ({"code": "duc:L=16,u=1/3"}, "cannot tell words 0 and 8"),
    ({"code": "duc:L=9,u=1/4"}, "cannot tell words 0 and 3"),
    ({"code": "duc:L=4,u=0/3", "slots": 1}, "needs square words"),
    ({"code": "duc:L=4,u=0/3", "basis": "dense"}, "sparse basis"),
    ({"code": "duc:L=4", "tx_antennas": 1, "slots": 1}, "needs 2 to 32 tx_antennas"),
    ({"code": "ostbc"}, "needs a diagonal cyclic code"),
    ({"code": "dduc"}, "try double"),
    ({"detector": "double"}, "needs code dduc"),
    ({"code": "duc:L=5", "detector": "paper"}, "needs L to be a power of two"),
    ({"code": "duc:L=5,pack=40"}, "pack must be"),
    ({"detector": "blind:window=2"}, "no option 'window'"),
    ({"detector": "msd1:window=0"}, "window must be"),
    ({"detector": "msd2:window=7"}, r"limited to 16777216, and is 16\^7"),
    ({"detector": "msd2:search=fast"}, "choose from auto, exhaustive, bid"),
    ({"code": "dduc", "detector": "auto", "frame_slots": 4}, "must exceed .* reference"),
])
def test_refusals_give_the_reason(settings, message):
    with pytest.raises(ValueError, match=message):
        diffmimo.link_config(**{"slots": 2, "code": "mduc", "detector": "blind", **settings})
