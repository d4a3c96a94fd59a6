# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured channels as people have them: on any scale, on carriers, and with times."""
from pathlib import Path

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import command, noise
from test_channel import CONFIG, ONE, through

HT20 = np.r_[-28:0, 1:29]
INTEL = np.r_[-28:0:2, -1:28:2, 28]


def transform(carriers, delays, fft=64):
    return np.exp(-2j * np.pi * np.outer(delays, carriers) / fft)


def csi(carriers, fft=64):
    """Two snapshots of three paths between samples, each with its own timing: (2, 3, 2, K)."""
    delays = np.array([0, 1.4, 4.7])
    return 300 * np.array([noise((3, 2, 3), seed) @ transform(carriers, delays + late, fft)
                           for seed, late in ((1, -9.3), (2, 2.5))])


@pytest.mark.parametrize("scale, option, snr_db", [(38, "", 10), (1e-4, "", 10),
                                                   (10, ",gain_db=0", 30)])
def test_the_snr_holds_on_any_scale(scale, option, snr_db):
    np.save("h.npy", scale * np.array([[[0.6, 0.6]]]))
    gain = scale**2 * np.mean(np.abs(np.array([0.6, 0.6]) @ transform(HT20[2:-2], [0, 1])) ** 2)
    got = through(np.zeros((1, 50_000)), f"measured:h.npy{option}", config=ONE, snr_db=10)
    expected = snr_db + (10 * np.log10(gain / scale**2) if option else 0)
    assert 10 * np.log10(gain * 64 * 0.2**2 / 52 / np.var(got)) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("carriers, fft, arrange, option", [
    (HT20, 64, lambda h: h, ""),
    (INTEL, 64, lambda h: np.moveaxis(h, -1, 1), ""),
    (np.r_[-58:-1, 2:59], 128, lambda h: np.moveaxis(h, -1, 1), ""),
    (np.r_[-122:-1, 2:123], 256, lambda h: h, ""),
    (np.r_[-32:32], 64, lambda h: h * np.isin(np.r_[-32:32], HT20), ""),
    (np.r_[0:32, -32:0], 64, lambda h: h * np.isin(np.r_[0:32, -32:0], HT20), ""),
    (np.r_[40:-41:-2], 96, lambda h: h, ",carriers=k.npy,fft=96,taps=20"),
])
def test_csi_is_heard_on_the_carriers_up_to_a_delay_and_a_scale(carriers, fft, arrange, option):
    np.save("k.npy", carriers)
    np.save("h.npy", arrange(csi(carriers, fft)))
    impulses = np.tile(np.kron(np.eye(2), np.eye(1, 128)), 2)
    got = through(impulses, f"csi:h.npy{option}", [0, 256])[:, :512]
    taps = got.reshape(3, 2, 2, 128).transpose(1, 0, 2, 3)
    band = HT20[2:-2] * fft / 64
    heard, expected = taps @ transform(band, range(128), fft), csi(band, fft)
    expected /= np.sqrt(np.mean(np.abs(expected) ** 2))
    for found, wanted in zip(heard, expected):
        assert min(np.mean(np.abs(found - wanted * turn) ** 2)
                   for turn in transform(band, range(-30, 30), fft)) < 1e-3
    # The taps fit in Wi-Fi's prefix, and have no large gain beyond the band.
    assert np.sum(np.abs(taps[..., fft // 4:]) ** 2) < 0.01 * np.sum(np.abs(taps) ** 2)
    assert np.mean(np.sum(np.abs(taps) ** 2, axis=-1)) < 1.1


@pytest.mark.parametrize("shape", [(100, 30, 3, 2), (100, 56, 2, 2), (30, 3, 2), (9, 64, 3, 2)])
def test_raw_csi_is_not_told_to_use_as_many_antennas_as_carriers(shape):
    np.save("h.npy", np.ones(shape))
    with pytest.raises(ValueError, match="looks like CSI.*write csi:h.npy") as refusal:
        diffmimo.channel_model(CONFIG, "measured:h.npy")
    assert "-N" not in str(refusal.value)


@pytest.mark.parametrize("array, model, warning", [
    (csi(HT20), "measured:h.npy", "looks like CSI"),
    (noise((2, 3, 2, 56)), "measured:h.npy", None),
    (noise((2, 3, 2, 56)), "csi:h.npy", "% of the CSI"),
    (noise((20, 3, 2, 4)), "measured:h.npy,interval=1", "have a correlation of only"),
    (csi(HT20)[[0, 0]], "csi:h.npy,interval=1", None),
])
def test_a_file_that_seems_misread_is_warned_of_once(array, model, warning):
    np.save("h.npy", array)
    done = command("ber", "-N", 3, "--channel", model, "--snr", "5/9", "--max-bits", 1, "--json")
    said = [line for line in done.stderr.decode().splitlines() if "h.npy" in line]
    assert done.returncode == 0 and done.stdout.startswith(b"{")
    assert [warning in line for line in said] == [True] * bool(warning)


@pytest.mark.parametrize("option, samples", [("interval=4e-5", [0, 800, 1600, 2400]),
                                             ("times=t.npy,rate=1024", [0, 160, 1600, 2400])])
def test_with_times_the_taps_move_within_a_burst_and_return(option, samples):
    gains = np.exp(0.5j * np.arange(4))
    np.save("h.npy", gains.reshape(4, 1, 1, 1))
    np.save("t.npy", 1.7e9 + np.array(samples) / 1024)
    got = through(np.ones((1, 6000)), f"measured:h.npy,{option}", [0, 1000], ONE, [7, 500])[0]
    there_and_back = np.abs((np.arange(6000) + 2400) % 4800 - 2400)
    np.testing.assert_allclose(got, np.interp(there_and_back, samples, gains), atol=1e-5)


def test_no_output_replaces_a_file_of_the_channel():
    np.save("h.npy", np.ones((2, 2, 2, 1)))
    np.save("t.npy", [0, 1])
    Path("in").write_bytes(b"x")
    for name in ("h.npy", "t.npy"):
        before = Path(name).read_bytes()
        done = command("link", "--channel", "measured:h.npy,times=t.npy", "--in", "in",
                       "--out", name)
        assert done.returncode == 2 and Path(name).read_bytes() == before


@pytest.mark.parametrize("model, values, message", [
    ("csi:h.npy,times=v.npy", [1, 2, 3], "3 times for 2 snapshots"),
    ("csi:h.npy,times=v.npy", [1, 1], "must rise"),
    ("csi:h.npy,times=v.npy", [[1, 2], [3, 4]], "one row"),
    ("csi:h.npy,times=v.npy,interval=1", [1, 2], "not both"),
    ("csi:h.npy,rate=1e6", [], "give times or interval"),
    ("csi:h.npy,carriers=v.npy", [1] * 56, "different whole numbers"),
    ("csi:h.npy,fft=32", [], "from 57"),
    ("csi:v.npy", np.ones((5, 30, 2, 2)), "30 carriers.*use -N 2 -M 2"),
    ("csi:v.npy", np.zeros((30, 3, 2)), "only zeros"),
    ("csi:v.npy", np.ones((5, 3, 2, 4)), "8 carriers or more"),
    ("measured:v.npy,interval=1", np.ones((3, 2, 4)), "two or more"),
])
def test_unusable_measurements_are_refused_with_the_cause(model, values, message):
    np.save("h.npy", csi(HT20))
    np.save("v.npy", values)
    with pytest.raises(ValueError, match=message):
        diffmimo.channel_model(CONFIG, model)
