# SPDX-License-Identifier: GPL-3.0-or-later
"""The joint detector's error rates. `locked` and `coherent` meet the same channels and noise."""
import pytest
from gnuradio import diffmimo

from harness import loop_back, random_payloads, real_data

TAPS = "multipath:taps=10"
FOUR = {"preset": "4x4", "frame_slots": 80}


def rate(link, detector, model, snr_db, bits=2e6, key="ber", **options):
    config = diffmimo.link_config(**link, detector=detector)
    return diffmimo.simulate(config, model, snr_db, min_errors=10**9, max_bits=bits,
                             **options)["points"][0][key]


@pytest.mark.parametrize("doppler, snr_db, claimed", [
    (0, 10, 2.0e-3), (0.003, 12, 5.5e-4), (0.01, 12, 1.3e-3)])
def test_it_has_the_error_rates_of_the_manual_with_no_setting(doppler, snr_db, claimed):
    assert rate(FOUR, "joint", TAPS, snr_db, 1e7, doppler=doppler) == pytest.approx(claimed, 0.05)


def test_fast_fading_leaves_it_the_error_floor_of_the_manual():
    """At 5.6e-7 these bits have 17 errors. They come about four at a time, hence the margin."""
    assert rate(FOUR, "joint", TAPS, 30, 3e7, doppler=0.01) <= 1e-6


def test_at_rest_it_is_within_half_a_decibel_of_knowing_the_channel():
    known = [rate(FOUR, "coherent:differential=1", TAPS, snr_db, 5e6) for snr_db in (10, 9.5)]
    assert known[0] < rate(FOUR, "joint", TAPS, 10, 5e6) < known[1]


@pytest.mark.parametrize("preset, snr_db, most", [("2x2", 12, 0.01), ("4x4", 6, 0.002)])
def test_of_a_thousand_packets_it_loses_as_few_as_the_manual_says(preset, snr_db, most):
    assert rate({"preset": preset}, "joint", TAPS, snr_db, 2.41e7, "per", measures=["packets"],
                cfo_spacings=1.7, iterations=1) <= most


@pytest.mark.parametrize("link, model, snr_db", [
    (FOUR, "multipath:taps=16", 10),
    (FOUR, "multipath:taps=40", 20),
    (FOUR, "rayleigh", 10),
    ({**FOUR, "fft": 16, "cp": 8, "carriers": 8}, "multipath:taps=8", 10),
    ({"preset": "2x2", "rx_antennas": 3}, "intel_3rx_2tx", 12),
    ({"preset": "2x2", "rx_antennas": 3}, "atheros_3rx_2tx", 12),
    ({"preset": "2x2"}, "home_2rx_2tx", 12),
    ({"preset": "2x2", "rx_antennas": 8}, "renew_8rx_2tx", 6),
    ({"preset": "2x2", "code": "ostbc:L=8", "slots": 2, "frame_slots": 1000}, TAPS, 15),
    ({**FOUR, "code": "tast:Q=4,L=8", "slots": 4}, TAPS, 2),
    ({**FOUR, "code": "dsm:L=4", "slots": 4}, TAPS, 6),
    ({**FOUR, "code": "adsm:L=2,O=2"}, TAPS, 10),
    ({**FOUR, "code": "duc:L=16,rings=2", "basis": "random:3"}, TAPS, 14),
])
def test_it_beats_locked_on_long_echoes_few_carriers_and_other_codes(link, model, snr_db):
    if "rx_" in model:
        model = f"measured:{real_data(f'channels/{model}.npy')}"
    joint, locked = (rate(link, name, model, snr_db, 7e5) for name in ("joint", "locked"))
    assert 0 < joint < locked


@pytest.mark.parametrize("fault, most", [({"phase_noise": 0.01}, 1.05), ({"cfo_drift": 0.02}, 1)])
def test_it_keeps_up_with_locked_on_a_poor_oscillator(fault, most):
    """With one antenna `locked` follows phase noise well, so that is a tie."""
    joint, locked = (rate({"preset": "1x1", "rx_antennas": 2}, name, TAPS, 14, measures=["packets"],
                          **fault) for name in ("joint", "locked"))
    assert 0 < joint < most * locked


def test_a_signal_without_noise_is_not_too_sure_to_decode():
    payloads = random_payloads(2, 100)
    link = diffmimo.link_config("1x1", rx_antennas=64, code="dpsk:L=2")
    assert loop_back(link, payloads, snr_db=float("inf")).payloads == payloads
