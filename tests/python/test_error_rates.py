# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator against theory, and against IMToolkit, by the first author of papers A and B."""
import numpy as np
import pytest
from gnuradio import diffmimo
from scipy import integrate, special, stats

from harness import command_json

# Quasi-static flat Rayleigh fading, T = 1, adaptive alpha with known noise.
IMTOOLKIT = [
    ("duc:L=16,u=1/3/5/7", "dense", 4, 80, {6: 1.020e-1, 10: 7.24e-3, 14: 2.77e-4}),
    ("duc:L=16,u=1/7", "dense", 2, 40, {10: 1.592e-1, 15: 3.56e-2, 20: 4.82e-3, 25: 5.25e-4}),
    ("adsm:L=4", "sparse", 4, 80, {6: 1.175e-1, 10: 9.93e-3, 14: 3.80e-4}),
    ("ostbc:L=2", "sparse", 2, 40, {0: 3.385e-1, 5: 1.594e-1, 10: 3.56e-2, 15: 4.78e-3}),
]
DPSK = {"code": "adsm:L=2", "alpha": 0, "detector": "paper"}
BPSK = {"code": "adsm:L=2", "detector": "coherent"}


def point(scheme, model, snr_db, preset="1x1", **options):
    options.setdefault("min_errors", 40_000)
    config = diffmimo.link_config(preset, **scheme)
    return diffmimo.simulate(config, model, snr_db, **options)["points"][0]


def assert_ber(measured, expected):
    """Within twice the 95 % interval, which must itself be tight."""
    width = measured["ci_high"] - measured["ci_low"]
    assert width < 0.15 * expected
    assert measured["ber"] == pytest.approx(expected, abs=width)


def diversity(snr, branches):
    """Coherent BPSK with maximal-ratio combining in Rayleigh fading."""
    miss = (1 - np.sqrt(snr / (1 + snr))) / 2
    return miss ** branches * sum(special.comb(branches - 1 + k, k) * (1 - miss) ** k
                                  for k in range(branches))


@pytest.mark.parametrize("code, basis, antennas, frame, rates", IMTOOLKIT)
def test_the_paper_detector_matches_the_authors_simulator(code, basis, antennas, frame, rates):
    points = command_json("ber", "-M", antennas, "-N", antennas, "-T", 1, "-W", frame, "--code",
                          code, "--basis", basis, "--detector", "paper", "--alpha", "adaptive",
                          "--snr", "/".join(map(str, rates)), "--min-errors", 50_000, "--max-bits",
                          "3e7")["points"]
    for row, expected in zip(points, rates.values(), strict=True):
        assert row["ber"] == pytest.approx(expected, rel=0.1 if expected > 1e-3 else 0.2)


@pytest.mark.parametrize("model", ["rayleigh", "multipath:taps=10", "mmwave:paths=4"])
@pytest.mark.parametrize("snr_db", [3, 20])
def test_dpsk_and_bpsk_match_their_closed_forms(model, snr_db):
    snr = 10 ** (snr_db / 10)
    assert_ber(point(DPSK, model, snr_db, min_errors=100_000), 1 / (2 * (1 + snr)))
    assert_ber(point(BPSK, model, snr_db, min_errors=100_000), diversity(snr, 1))


def test_awgn_and_rician_match_their_closed_forms():
    assert_ber(point(BPSK, "awgn", 4), special.erfc(10 ** 0.2) / 2)
    wrong = special.erfc(10 ** 0.2) / 2
    assert_ber(point({**BPSK, "detector": "coherent:differential=1"}, "awgn", 4, min_errors=10**5),
               (2 * wrong * (1 - wrong) * 18 + wrong) / 19)
    assert_ber(point(DPSK, "rician:K=4", 10), 5 / (2 * 15) * np.exp(-40 / 15))


@pytest.mark.parametrize("model, moving, correlation", [
    ("rayleigh", {"doppler": 0.05}, special.j0(2 * np.pi * 0.05)),
    ("rayleigh", {"cfo_spacings": 0.1}, np.exp(2j * np.pi * 0.1)),
])
def test_dpsk_floors_follow_the_correlation_between_slots(model, moving, correlation):
    seen = complex(correlation) * 100 / 101
    assert_ber(point(DPSK, model, 20, **moving), (1 - seen.real / np.sqrt(1 - seen.imag ** 2)) / 2)


def test_the_mmwave_floor_follows_its_autoregression():
    correlation = 0.5 ** (1 / 31)  # 1000 km/h: a coherence time of 31 slots of 802.11ad
    assert_ber(point({**DPSK, "tx_antennas": 1, "rx_antennas": 1}, "mmwave:speed=1000,paths=3", 60,
                     preset="wigig", min_errors=200_000), (1 - correlation) / 2)


@pytest.mark.parametrize("impairment, interference", [
    ({"cfo_spacings": 0.05}, (np.pi * 0.05) ** 2 / 3),
    ({"doppler": 0.1}, (np.pi * 0.1 * 64 / 80) ** 2 / 6),
])
def test_carriers_interfere_as_theory_says(impairment, interference):
    """The estimate of a detector that keeps only the last slot is off by that slot's interference.

    With Doppler the interference does not fade with the carrier, and acts as noise on BPSK."""
    if "doppler" in impairment:
        measured = point(BPSK, "multipath", 80, min_errors=20_000, **impairment)["ber"]
        assert measured == pytest.approx(diversity(1 / interference, 1), rel=0.12)
    else:
        measured = point({**DPSK, "code": "adsm:L=4"}, "multipath:taps=1", 80, max_bits=3e6,
                         measures=["tracking"], **impairment)["tracking_error"]
        assert measured == pytest.approx(interference, rel=0.12)


def test_receive_diversity_and_its_loss_to_correlation():
    two = {**BPSK, "rx_antennas": 2}
    assert_ber(point(two, "rayleigh", 6), diversity(10 ** 0.6, 2))
    high, low = 1.8 * 10 ** 0.6, 0.2 * 10 ** 0.6
    assert_ber(point(two, "rayleigh", 6, rx_correlation=0.8),
               (high * diversity(high, 1) - low * diversity(low, 1)) / (high - low))


def test_a_square_code_with_known_channel_has_transmit_diversity():
    scheme = {"code": "duc:L=2,u=1/1", "slots": 2, "rx_antennas": 1, "detector": "coherent"}
    assert_ber(point(scheme, "rayleigh", 6, preset="2x2"), diversity(10 ** 0.6, 2))


def test_noisy_knowledge_makes_bpsk_as_bad_as_dpsk():
    assert_ber(point({**BPSK, "detector": "coherent:error=1"}, "rayleigh", 10), 1 / 22)


def test_the_coherent_baselines_match_theory():
    def measured(code, antennas, model, snr_db):
        return point({"code": code, "tx_antennas": antennas, "rx_antennas": antennas,
                      "detector": "coherent"}, model, snr_db)

    tail = stats.norm.sf(np.array([1, 3, 5]) * np.sqrt(10 / 5))
    assert_ber(measured("blast:L=16", 1, "awgn", 10), tail @ [3, 2, -1] / 4)
    assert_ber(measured("blast:L=2", 4, "awgn", 4), special.erfc(10 ** 0.2) / 2)
    assert_ber(measured("sm:L=1", 2, "rayleigh", 10), diversity(10 / 2, 2))


@pytest.mark.parametrize("code, antennas, bits, med", [("sm:L=4", 4, 4, 2), ("sm:L=16", 2, 5, 0.4),
                                                       ("gsm:P=2,L=2", 4, 4, 1),
                                                       ("gsm:P=3,L=1", 8, 5, 2 / 3),
                                                       ("blast:L=2", 16, 16, 0.25),
                                                       ("blast:L=8,qam=1", 1, 3, 2 / 3)])
def test_the_coherent_baselines_have_their_sizes_and_distances(code, antennas, bits, med):
    config = diffmimo.link_config(code=code, tx_antennas=antennas)
    assert (config.bits_per_word, config.med) == (bits, pytest.approx(med))


@pytest.mark.parametrize("alpha", [0, 0.8])
def test_tracking_error_and_snr_offset_follow_the_recursion(alpha):
    variances = [1.0]
    for _ in range(19):
        variances.append(alpha ** 2 * variances[-1] + (1 - alpha) ** 2)
    row = point({**DPSK, "alpha": alpha}, "awgn", 20, measures=["tracking"], max_bits=500_000)
    assert row["tracking_error"] == pytest.approx(np.mean(variances[1:]) / 100, rel=0.02)
    assert row["snr_offset_db"] == pytest.approx(-10 * np.log10(1 + np.mean(variances[:-1])),
                                                 abs=0.03)
    assert row["mean_alpha"] == pytest.approx(alpha, abs=1e-4)


def test_a_slipped_state_is_not_counted_as_tracking_error():
    row = point(DPSK, "awgn", 0, measures=["tracking"])
    assert row["ber"] > 0.1 and row["tracking_error"] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("scheme", [BPSK, DPSK])
def test_mutual_information_is_that_of_bpsk(scheme):
    loss, _ = integrate.quad(lambda x: stats.norm.pdf(x, 4, 8**0.5) * np.log2(1 + np.exp(-x)), -30,
                             40)
    row = point(scheme, "awgn", 0, measures=["information"])
    assert row["information"] == pytest.approx(1 - loss, abs=0.006)


def test_packet_errors_follow_from_bit_errors_without_a_code():
    row = point({**DPSK, "fec": "none"}, "awgn", 8, measures=["packets"], packet_bytes=48,
                min_errors=600)
    dpsk = np.exp(-10 ** 0.8) / 2
    assert row["ber"] == pytest.approx(dpsk, rel=0.25)
    assert 1 - np.exp(-416 * dpsk / 2) < row["per"] < 1.15 * (1 - np.exp(-416 * dpsk))


def test_intervals_cover_the_truth_although_errors_come_in_bursts():
    rows = [
        point({
            **DPSK, "frame_slots": 200
        }, "rayleigh", 15, seed=seed, max_bits=100_000, workers=1) for seed in range(200)
    ]
    truth = 1 / (2 * (1 + 10 ** 1.5))
    assert 0.9 <= np.mean([row["ci_low"] <= truth <= row["ci_high"] for row in rows]) <= 0.99


def test_the_snr_for_a_target_is_that_of_the_closed_form():
    result = diffmimo.simulate(diffmimo.link_config("1x1", **DPSK), snr_db=[14, 16, 18, 20],
                               target=0.01)
    need, = result["required_snr"]
    assert need["snr_db"] == pytest.approx(10 * np.log10(49), abs=0.25)
    assert need["ci_low"] < need["snr_db"] < need["ci_high"]
