# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's tones, pulses and gain steps against their definitions."""
import numpy as np
import pytest
from gnuradio import diffmimo
from scipy import special

from harness import noise, random_payloads, transmit
from test_channel import CONFIG, ONE, through

SIGNAL = 2 * 0.2**2  # two antennas, each at an RMS of 0.2


def alone(interference, samples, **settings):
    return through(np.zeros((2, samples)), interference=interference, **settings)


def test_0_db_is_the_power_of_a_burst():
    burst = through(transmit(CONFIG, random_payloads(1, 4000)))
    assert np.mean(np.abs(alone("tone:freq=3", 100)) ** 2) == pytest.approx(np.var(burst), rel=0.05)


def test_tones_have_their_frequencies_levels_and_antennas():
    got = alone("tone:freq=10.5,level_db=+5 + Tone:freq=-3e+1,antenna=2", 1280, cfo_spacings=2)
    expected = np.zeros((3, 1280))
    expected[:, 210], expected[2, -600] = SIGNAL * 10**0.5, SIGNAL
    np.testing.assert_allclose(np.abs(np.fft.fft(got) / 1280) ** 2, expected, atol=1e-5)


def test_a_wandering_tone_has_the_bessel_lines_of_fm():
    got = alone("tone:freq=8,wander=0.03,wander_period=6400", 6400)[0]
    lines = np.abs(np.fft.fft(got)[792:809]) / 6400 / np.sqrt(SIGNAL)
    index = 0.03 / 64 * 6400
    np.testing.assert_allclose(lines, np.abs(special.jv(np.arange(-8, 9), index)), atol=1e-4)


@pytest.mark.parametrize("timing, starts", [("", [100]), (",period=1500", [100, 1600, 3100]),
                                            (",period=burst", [100, 2100])])
def test_pulses_strike_when_and_where_they_are_told(timing, starts):
    got = alone(f"pulse:start=100,length=30,antenna=1{timing}", 4000, starts=[0, 2000])
    assert not got[[0, 2]].any()
    assert np.flatnonzero(got[1]).tolist() == [at + i for at in starts for i in range(30)]


def test_pulses_have_their_level_and_are_independent_on_each_antenna():
    got = alone("pulse:level_db=10,start=0,length=50,period=100", 40_000)
    np.testing.assert_allclose(np.cov(got) / (SIGNAL * 10), np.eye(3) / 2, atol=0.015)


def test_a_step_scales_all_that_is_heard_and_the_rest_is_as_without_it():
    samples, settings = noise((2, 3000)), {"starts": [0, 2000], "snr_db": 5}
    expected = through(samples, "multipath", **settings)
    expected += alone("tone:freq=1", 3009)
    expected[0, 500:2000] *= 0.1
    expected[0, 2500:] *= 0.1
    got = through(samples, "multipath", **settings,
                  interference="step:level_db=-20,start=500,period=burst,antenna=0+tone:freq=1")
    np.testing.assert_allclose(got, expected, atol=1e-5)


def test_the_converter_clips_a_pulse():
    assert np.abs(alone("pulse:level_db=60", 2000, adc_bits=8).real).max() == 1


def test_interference_does_not_depend_on_how_the_input_is_cut():
    samples = noise((2, 5000))
    settings = {"starts": [0, 1700], "snr_db": 10, "sfo_ppm": 900, "interference":
                "tone:freq=2.3,wander=1,period=700+pulse:period=333+step:period=burst"}
    np.testing.assert_array_equal(through(samples, "tgn-d", chunks=[1, 7, 300], **settings),
                                  through(samples, "tgn-d", **settings))


def test_the_simulator_meets_it():
    """Noise that never ends, at 52 / 64 of the signal's power on the carriers, sets the SNR."""
    def rate(**channel):
        return diffmimo.simulate(ONE, "multipath:taps=1", max_bits=3e5, min_errors=1e9, workers=1,
                                 **channel)["points"][0]["ber"]

    assert rate(snr_db=100, interference="pulse:level_db=-8,start=0,length=1e9") == pytest.approx(
        rate(snr_db=8 + 10 * np.log10(64 / 52)), rel=0.05)
    with pytest.raises(ValueError, match="interference needs samples in time"):
        diffmimo.simulate(ONE, "rayleigh", 10, interference="pulse")


@pytest.mark.parametrize("text, message", [
    ("hum", "choose from tone, pulse, step"), ("tone", "needs a frequency"),
    ("tone:freq=1e5", "from -32 to 32"), ("pulse:antenna=3", "from 0 to 2"),
    ("pulse:length=9,period=5", "more than its period"), ("pulse:freq=1", "no option 'freq'"),
    ("pulse:period=often", "or burst"), ("tone:freq=1,wander_period=9", "needs wander"),
    ("pulse+", "is unknown"),
])
def test_bad_interference_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        diffmimo.channel_model(CONFIG, interference=text)
