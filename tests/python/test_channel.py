# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel_model block against its definition."""
import numpy as np
import pytest
from gnuradio import diffmimo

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
