# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel_model block against its definition."""
import numpy as np
import pytest
from gnuradio import diffmimo
from scipy import linalg, special, stats

from harness import Sink, Source, finish, noise, wire

CONFIG = diffmimo.link_config(rx_antennas=3)


def through(samples, model="awgn", starts=(), config=CONFIG, chunks=(1 << 30,), **settings):
    sink = Sink(np.complex64, config.rx_antennas)
    source = Source(samples.astype(np.complex64), [(s, "diffmimo_burst", 0) for s in starts],
                    chunks)
    finish(
        wire(source, diffmimo.channel_model(config, model, **{
            "snr_db": np.inf,
            **settings
        }), sink))
    return sink.array


def convolved(taps, samples):
    return np.array([sum(map(np.convolve, links, samples)) for links in taps])


def test_measured_snapshots_take_turns_and_echoes_ring_out(tmp_path):
    taps, samples = noise((2, 3, 2, 12), 1), noise((2, 3000), 2)
    np.save(tmp_path / "taps.npy", taps)
    starts = [0, 1500, 1505]
    expected = np.zeros((3, 3011), complex)
    for index, (start, end) in enumerate(zip(starts, [*starts[1:], 3000])):
        expected[:, start:end + 11] += convolved(taps[index % 2], samples[:, start:end])
    got = through(samples, f"measured:{tmp_path / 'taps.npy'}", starts)
    np.testing.assert_allclose(got, expected, atol=1e-4)


@pytest.mark.parametrize("convert", [
    lambda a: a.astype(np.complex128), lambda a: a.astype(">c8"), lambda a: a.astype(">c16"),
    np.asfortranarray, lambda a: a[0], lambda a: a.real, lambda a: a.real.astype(np.float64),
    lambda a: (9 * a.real).astype(int),
])
def test_npy_files_read_as_numpy_saves_them(convert, tmp_path):
    taps, samples = convert(noise((1, 3, 2, 5))), noise((2, 50))
    path = tmp_path / "mesuré, a=b: 1.npy"
    np.save(path, taps)
    np.testing.assert_allclose(through(samples, f"measured:{path}"),
                               convolved(taps.reshape(3, 2, 5), samples), atol=1e-4)


@pytest.mark.parametrize("write, message", [
    (lambda path: None, "cannot be opened"),
    (lambda path: path.mkdir(), "is a folder"),
    (lambda path: path.write_bytes(b""), "not a NumPy"),
    (lambda path: np.save(path, np.ones((4, 2, 2, 5))), "use -N 2 -M 2"),
    (lambda path: np.save(path, np.ones(5)), r"shape \(5\)"),
    (lambda path: np.save(path, np.ones((0, 3, 2, 5))), "is needed"),
    (lambda path: np.save(path, np.full((3, 2, 5), np.nan)), "NaN"),
    (lambda path: np.save(path, np.array([{}])), "plain numbers"),
    (lambda path: (np.save(path, np.ones((3, 2, 5))), path.write_bytes(path.read_bytes()[:-9])),
     "cut short"),
])
def test_unusable_npy_files_are_refused_with_the_cause(write, message, tmp_path):
    write(tmp_path / "taps.npy")
    with pytest.raises(ValueError, match=message):
        diffmimo.channel_model(CONFIG, f"measured:{tmp_path / 'taps.npy'}")


def test_multipath_taps_are_rayleigh_with_exponential_power():
    bursts = 4000
    impulses = np.zeros((2, bursts, 10))
    impulses[0, :, 0] = 1
    got = through(impulses.reshape(2, -1), "multipath:taps=10", range(0, 10 * bursts, 10))
    taps = got[:, :-9].reshape(-1, 10)
    profile = np.exp(-np.arange(10) / 10)
    profile /= profile.sum()
    unit = taps / np.sqrt(profile)
    np.testing.assert_allclose(unit.conj().T @ unit / len(unit), np.eye(10), atol=0.04)
    assert np.mean(np.abs(unit) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), rel=0.04)


def test_noise_is_white_and_at_the_papers_snr():
    got = through(np.zeros((2, 200_000)), snr_db=10)
    carrier_power = 0.2 ** 2 * 2 / 52
    np.testing.assert_allclose(np.cov(got) / (64 * carrier_power), 0.1 * np.eye(3), atol=1e-3)


@pytest.mark.parametrize("ppm", [-300, 20])
@pytest.mark.parametrize("frequency", [0.01, -0.3, 0.41])
def test_clock_and_frequency_offset_move_a_tone(ppm, frequency):
    got = through(np.exp(2j * np.pi * frequency * np.arange(100_000))[None], sfo_ppm=ppm,
                  cfo_spacings=1.7, config=diffmimo.link_config("1x1"))[0]
    assert len(got) == pytest.approx(100_000 * (1 + ppm / 1e6), abs=1)
    times = np.arange(len(got))
    expected = np.exp(2j * np.pi * (frequency / (1 + ppm / 1e6) + 1.7 / 64) * times)
    assert np.mean(np.abs(got - expected)[20:-20] ** 2) < 1e-5


def test_a_seed_gives_the_same_samples_however_the_input_is_cut():
    settings = {"starts": [0, 700, 2000], "snr_db": 10, "cfo_spacings": 0.4, "sfo_ppm": -90}
    samples = noise((2, 3000))
    whole = through(samples, "multipath", **settings)
    np.testing.assert_array_equal(through(samples, "multipath", chunks=[1, 7, 300], **settings),
                                  whole)
    assert not np.allclose(through(samples, "multipath", seed=2, **settings), whole)


ONE = diffmimo.link_config("1x1")


def autocorrelation(values, lags):
    return np.array([np.mean(values[..., lag:] * values[..., :values.shape[-1] - lag].conj())
                     for lag in lags])


def test_jakes_fading_has_unit_power_bessel_correlation_and_rayleigh_fades():
    config = diffmimo.link_config("1x1", rx_antennas=4)
    gains = through(np.ones((1, 1_000_000)), "rayleigh", config=config, doppler=0.2)
    lags = np.arange(0, 1200, 100)
    for link in gains:
        np.testing.assert_allclose(autocorrelation(link, lags),
                                   special.j0(2 * np.pi * 0.2 * lags / 80), atol=0.04)
    np.testing.assert_allclose(np.cov(gains), np.eye(4), atol=0.07)
    assert np.mean(np.abs(gains) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), rel=0.06)


def test_moving_fading_goes_on_across_bursts_however_the_input_is_cut():
    samples, settings = noise((2, 3000)), {"doppler": 0.03, "phase_noise": 0.01, "snr_db": 20}
    np.testing.assert_array_equal(
        through(samples, "multipath", [0, 900], chunks=[1, 300], **settings),
        through(samples, "multipath", **settings))


def test_antennas_are_correlated_and_rician_has_its_factor():
    config, bursts = diffmimo.link_config(tx_antennas=2, rx_antennas=3), 6000
    gains = through(np.tile(np.eye(2), bursts), "rician:K=3", range(0, 2 * bursts, 2), config,
                    rx_correlation=0.8, tx_correlation=-0.5)
    gains = gains.reshape(3, bursts, 2).transpose(0, 2, 1).reshape(6, bursts)
    np.testing.assert_allclose(np.abs(gains.mean(axis=1)) ** 2, 0.75, atol=0.03)
    expected = np.kron(linalg.toeplitz([1, 0.8, 0.64]), linalg.toeplitz([1, -0.5]))
    np.testing.assert_allclose(4 * np.cov(gains), expected, atol=0.05)


def test_each_mmwave_subarray_favours_its_own_path():
    config, bursts = diffmimo.link_config(tx_antennas=2, rx_antennas=2), 4000
    taps = through(np.tile(np.kron(np.eye(2), [1, 0]), bursts), "mmwave", range(0, 4 * bursts, 4),
                   config)
    power = np.mean(np.abs(taps[:, :-1].reshape(2, bursts, 2, 2)) ** 2, axis=1)

    cosines = np.cos(np.pi * np.random.default_rng(0).random((2, 2, 100_000)))
    rx, tx = np.abs(
        np.exp(1j * np.pi * np.diff(cosines, axis=1) * np.arange(4)[:, None]).mean(axis=1))**2
    own, across, stray = (np.mean(2 * x / ((1 + rx) * (1 + tx))) for x in (1, rx, rx * tx))
    np.testing.assert_allclose(power, [[[own, stray], [across] * 2], [[across] * 2, [stray, own]]],
                               rtol=0.15)


def test_the_offset_drifts_in_uniform_steps_and_starts_afresh_in_each_burst():
    got = through(np.ones((1, 400_000)), starts=[0, 200_000], config=ONE, cfo_spacings=0.5,
                  cfo_drift=0.02)[0]
    offsets = (np.angle(got[40::80] / got[20::80]) * 64 / (2 * np.pi * 20)).reshape(2, -1)
    np.testing.assert_allclose(offsets[:, 0], 0.5, atol=1e-5)
    steps = np.diff(offsets).ravel()
    assert stats.kstest(steps, "uniform", (-0.01, 0.02)).pvalue > 0.001


def test_phase_noise_has_its_linewidth():
    got = through(np.ones((1, 1_000_000)), config=ONE, phase_noise=0.05)
    lags = np.array([64, 320, 640])
    np.testing.assert_allclose(autocorrelation(got, lags), np.exp(-np.pi * 0.05 * lags / 64),
                               atol=0.03)


def test_iq_imbalance_makes_an_image_and_dc_a_line():
    got = through(
        np.exp(2j * np.pi * np.arange(64) / 8)[None], config=ONE, iq_gain_db=1, iq_phase_deg=3,
        dc_offset=0.1)[0]
    lines, gain, cosine = np.abs(np.fft.fft(got) / 64), 10 ** (1 / 20), np.cos(np.radians(3))
    assert (lines[-8] / lines[8]) ** 2 == pytest.approx(
        (1 - 2 * gain * cosine + gain ** 2) / (1 + 2 * gain * cosine + gain ** 2), rel=1e-3)
    assert lines[0] == pytest.approx(0.1, rel=1e-4)


def test_the_converter_adds_a_twelfth_of_a_step_squared_and_clips():
    samples = 0.2 * noise((1, 100_000))
    assert np.var(through(samples, config=ONE, adc_bits=8) - samples) == pytest.approx(
        2 / 128**2 / 12, rel=0.02)
    assert through(np.array([[5 - 5j]]), config=ONE, adc_bits=8)[0, 0] == 127 / 128 - 1j


def test_settings_can_be_changed_and_bad_ones_leave_the_channel_alone():
    channel, sink = diffmimo.channel_model(ONE, "rayleigh", snr_db=0), Sink(np.complex64)
    channel.set_snr_db(np.inf)
    channel.set_doppler(0.01)
    channel.set_cfo_spacings(8)
    with pytest.raises(ValueError, match="doppler"):
        channel.set_doppler(-1)
    finish(wire(Source(np.ones((1, 80_000), np.complex64)), channel, sink))
    near, far = autocorrelation(sink.array, [2, 3064]) / np.mean(np.abs(sink.array) ** 2)
    assert near == pytest.approx(1j, abs=1e-3) and abs(far) < 0.5
