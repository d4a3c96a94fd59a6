# SPDX-License-Identifier: GPL-3.0-or-later
"""The 3GPP and IEEE profiles against what their standards state."""
import numpy as np
import pytest
from gnuradio import diffmimo
from scipy import special

from harness import noise
from test_channel import ONE, autocorrelation, through

MANY = diffmimo.link_config("1x1", rx_antennas=32)
CARRIERS = np.arange(-26, 27) / 64


def draws(model, bursts=200, length=64, **settings):
    """Impulse responses, as (antenna, burst, tap)."""
    impulses = np.tile(np.eye(1, length), bursts)
    got = through(impulses, model, range(0, bursts * length, length), MANY, **settings)
    return got[:, :bursts * length].reshape(32, bursts, length)


def on_carriers(taps):
    return taps @ np.exp(-2j * np.pi * np.outer(np.arange(taps.shape[-1]), CARRIERS))


@pytest.mark.parametrize("model, rate, spread_ns, tolerance", [
    *((f"tdl-{letter}", 20e6, 100, 0.03) for letter in "abcde"),
    ("tdl-c:spread_ns=300,rate=7.68e6", 7.68e6, 300, 0.03), ("TDL-A:spread_ns=30", 20e6, 30, 0.03),
    # TGn's spreads are nominal, and the tables of B and C are that far from them.
    ("tgn-b", 20e6, 15, 0.07), ("tgn-c", 20e6, 30, 0.14), ("tgn-d", 20e6, 50, 0.03),
    ("tgn-e:rate=40e6", 40e6, 100, 0.03), ("tgn-f", 20e6, 150, 0.03),
])
def test_a_profile_has_unit_gain_and_its_rms_delay_spread(model, rate, spread_ns, tolerance):
    """The derivative of H by frequency weighs each path by its delay."""
    taps = draws(model)
    plain, weighed = on_carriers(taps), on_carriers(taps * np.arange(64))
    power = np.mean(np.abs(plain) ** 2)
    assert power == pytest.approx(1, abs=0.03)
    mean = np.mean(weighed * plain.conj()).real / power
    spread = np.sqrt(np.mean(np.abs(weighed - mean * plain) ** 2) / power)
    assert spread / rate * 1e9 == pytest.approx(spread_ns, rel=tolerance)


# TGn's powers here are those of whole taps, which the standard splits into clusters.
@pytest.mark.parametrize("model, delays_ns, powers_db", [
    ("tgn-a", [0], [0]),
    ("tgn-b", range(0, 90, 10), [0, -5.4, -2.5, -5.9, -9.2, -12.5, -15.6, -18.7, -21.8]),
    ("tgn-f", [0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 400, 490, 600, 730, 880, 1050],
     [-3.3, -3.6, -3.9, -4.2, 0, -0.9, -1.7, -2.6, -1.5, -3, -4.4, -5.9, -5.3, -7.9, -9.4, -13.2,
      -16.3, -21.2]),
    ("tdl-d",
     [0, 0, 3.5, 61.2, 136.3, 140.5, 180.4, 259.6, 177.5, 404.2, 793.7, 942.4, 970.8, 1252.5],
     [-0.2, -13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8, -30, -27.7]),
])
def test_frequency_correlation_is_the_transform_of_the_profile(model, delays_ns, powers_db):
    lags, powers = np.arange(40), 10 ** (np.array(powers_db) / 10)
    expected = np.exp(-2j * np.pi * np.outer(lags * 20e6 / 64, delays_ns) / 1e9) @ powers
    found = autocorrelation(on_carriers(draws(model)), lags)
    np.testing.assert_allclose(np.abs(found / found[0]), np.abs(expected / expected[0]), atol=0.02)


@pytest.mark.parametrize("rate", [20e6, 50e6])
def test_paths_lie_between_samples_to_within_40_db(rate):
    """Exact delays of TGn B span only part of the space of responses; the rest is error."""
    delays = 4 + np.arange(0, 90, 10) * rate / 1e9
    exact = np.exp(-2j * np.pi * np.outer(CARRIERS, delays))
    found = on_carriers(draws(f"tgn-b:rate={rate}", bursts=5)).reshape(-1, 53).T
    error = found - exact @ np.linalg.lstsq(exact, found, rcond=1e-3)[0]
    assert np.mean(np.abs(error) ** 2) < 1e-4


@pytest.mark.parametrize("model, share", [
    ("tdl-d", 0.888), ("tdl-e", 0.894), ("tgn-a:los=1", 0.5), ("tgn-b:los=1", 1 / 3.335),
    ("tgn-d", 0),
])
def test_the_line_of_sight_has_its_share_of_the_power(model, share):
    """Its power over the sum of the table's, to which TGn's is added."""
    assert np.mean(np.abs(on_carriers(draws(model)).mean(axis=(0, 1))) ** 2) == pytest.approx(
        share, abs=0.02)


def test_scatter_has_jakes_spectrum_and_the_line_of_sight_its_own_shift():
    config, lags = diffmimo.link_config("1x1", rx_antennas=8), np.arange(0, 600, 50)
    cycles = 0.2 * lags / 80
    for model, share in (("tgn-c", 0), ("tdl-d", 0.888)):
        gains = through(np.ones((1, 60_000)), model, config=config, doppler=0.2)[:, 64:-64]
        np.testing.assert_allclose(
            autocorrelation(gains, lags), share * np.exp(2j * np.pi * 0.7 * cycles)
            + (1 - share) * special.j0(2 * np.pi * cycles), atol=0.06)


def test_antennas_are_correlated():
    gains = on_carriers(draws("tgn-e", rx_correlation=0.7)).transpose(1, 2, 0)
    np.testing.assert_allclose(autocorrelation(gains, range(4)), 0.7 ** np.arange(4), atol=0.04)


def test_a_moving_profile_does_not_depend_on_how_the_input_is_cut():
    samples, settings = noise((2, 3000)), {"doppler": 0.03, "snr_db": 20}
    np.testing.assert_array_equal(through(samples, "tdl-e", chunks=[1, 300], **settings),
                                  through(samples, "tdl-e", **settings))


def test_an_uplink_s_last_user_is_later_and_weaker():
    config = diffmimo.link_config(code="mu-dsm:users=2,blocks=2", rx_antennas=32)
    impulse = np.zeros((2 * config.tx_antennas, 1))
    impulse[-1] = 1
    even, uneven = (through(impulse, "tdl-e:spread_ns=1", config=config, **settings)
                    for settings in ({}, {"user_delay": 5, "user_power_db": 6}))
    assert not uneven[:, :5].any()
    assert np.sum(np.abs(uneven[:, 9]) ** 2) == pytest.approx(
        np.sum(np.abs(even[:, 4]) ** 2) * 10**-0.6, rel=0.25)


@pytest.mark.parametrize("model, message", [
    ("tdl-f", "tdl-e, tgn-a"), ("tdl-a:spread_ns=100e-9", "spread_ns must be"),
    ("tgn-d:spread_ns=5", "los, rate"), ("tdl-e:spread_ns=1e5", "lower the rate or the spread"),
])
def test_bad_profiles_are_refused(model, message):
    with pytest.raises(ValueError, match=message):
        diffmimo.channel_model(ONE, model)
