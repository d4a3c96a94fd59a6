# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver is told nothing, and the air is not kind."""
import math

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import loop_back, noise, random_payloads, real_data, receive, transmit

CONFIG = diffmimo.link_config()
PAYLOADS = random_payloads(5, 300)


@pytest.fixture(scope="module")
def bursts():
    return transmit(CONFIG, PAYLOADS, pad=50, model="multipath", snr_db=25, cfo_spacings=-2.3)


def assert_received(samples, config=CONFIG):
    got = receive(config, samples)
    assert got.payloads == PAYLOADS
    for metadata in got.metadata:
        assert all(math.isfinite(value) for value in metadata.values() if isinstance(value, float))


@pytest.mark.parametrize("preset, snr_db", [("2x2", 15), ("4x4", 9)])
def test_at_most_a_tenth_of_the_packets_are_lost_in_multipath(preset, snr_db):
    got = loop_back(diffmimo.link_config(preset), random_payloads(200, 1500),
                    model="multipath:taps=10", snr_db=snr_db, cfo_spacings=1.7)
    assert len(got.payloads) >= 180


@pytest.mark.parametrize("snr_db", [12, 25, 40])
def test_the_metadata_tells_the_truth(snr_db):
    samples = transmit(CONFIG, random_payloads(40, 30), pad=100, snr_db=snr_db, cfo_spacings=-3.21)
    got = receive(CONFIG, samples).metadata
    assert np.mean([m["snr_db"] for m in got]) == pytest.approx(snr_db, abs=0.3)
    assert [m["cfo_spacings"] for m in got] == pytest.approx([-3.21] * 40, abs=0.003)
    starts = 100 + np.arange(40) * (CONFIG.burst_samples(30) + 200)
    assert [m["arrival_sample"] for m in got] == pytest.approx(starts, abs=1)
    assert all(0.3 < m["mean_alpha"] < 1 for m in got)


def interference(kind):
    count = 500_000
    if kind == "wifi":
        return np.tile(np.fromfile(real_data("recordings/wifi_20msps.cf32"), np.complex64), (2, 1))
    tone = np.exp(0.37j * np.arange(count))
    return {"dc": np.full((2, count), 0.3 - 0.2j), "tone": np.tile(tone, (2, 1)),
            "noise": noise((2, count)), "noisy tone": tone + 0.1 * noise((2, count))}[kind]


@pytest.mark.parametrize("kind", ["dc", "tone", "noise", "noisy tone", "wifi"])
def test_interference_gives_no_frame_and_does_not_deafen(kind, bursts):
    samples = interference(kind)
    stats = receive(CONFIG, samples).stats
    assert stats["frames_detected"] == stats["foreign_frames"] == 0
    assert stats["header_errors"] <= samples.shape[1] // CONFIG.burst_samples(1500)
    assert_received(np.hstack([samples, bursts]))


@pytest.mark.parametrize("dc", [0.02, 0.2j, -1 + 1j, 50])
@pytest.mark.parametrize("cfo", [0, 0.5, 1, -2.3])
def test_bursts_decode_on_top_of_dc(dc, cfo):
    assert_received(dc + transmit(CONFIG, PAYLOADS, model="multipath", snr_db=20, cfo_spacings=cfo))


@pytest.mark.parametrize("poison", [0, np.nan, np.inf, -np.inf, 3e38, 1e15])
def test_bursts_decode_after_silence_or_poison(poison, bursts):
    assert_received(np.hstack([np.full((2, 777), poison), bursts[:, 50:]]))


@pytest.mark.parametrize("gains", [(1e-12, 1e-12), (3e4, 3e4), (1e12, 1e12), (1e-4, 1e4)])
def test_the_level_does_not_matter(gains, bursts):
    assert_received(bursts * np.array(gains)[:, None])


@pytest.mark.parametrize("dead", [0, np.nan, 0.5, "noise"])
def test_a_dead_receive_antenna_is_ignored(dead):
    samples = transmit(CONFIG, PAYLOADS, model="multipath", snr_db=35)
    samples[0] = 10 * noise(samples[0].shape) if dead == "noise" else dead
    assert_received(samples)


@pytest.mark.parametrize("dead", [0, 1])
def test_a_dead_transmit_antenna_is_survived(dead):
    samples = transmit(CONFIG, PAYLOADS)
    samples[dead] = 0
    assert_received(samples + 1e-3 * noise(samples.shape))


def test_antennas_in_opposite_phase_do_not_cancel():
    first, second = transmit(CONFIG, PAYLOADS)
    assert_received([first + 0.5j * second, -first - 0.5j * second])


def test_a_cut_burst_is_counted_and_the_next_decodes(bursts):
    long_burst = transmit(CONFIG, [bytes(65535)])
    got = receive(CONFIG, np.hstack([long_burst[:, :3001], bursts, long_burst[:, :3001]]))
    assert got.payloads == PAYLOADS
    assert got.stats["packets_cut"] == 2


@pytest.mark.parametrize("preset", ["1x1", "2x2"])
@pytest.mark.parametrize("length, ppm", [(4096, 40), (65535, 5), (65535, 40)])
@pytest.mark.parametrize("sign, cfo", [(1, 0), (-1, 3.9), (1, -1.5)])
def test_long_packets_survive_clock_offset(preset, length, ppm, sign, cfo):
    payloads = random_payloads(2, length)
    got = loop_back(diffmimo.link_config(preset), payloads, model="multipath", sfo_ppm=sign * ppm,
                    cfo_spacings=cfo)
    assert got.payloads == payloads


def test_the_drift_during_a_long_reference_is_taken_out():
    config = diffmimo.link_config("64x4", tx_antennas=256)
    payloads = random_payloads(8, 1500)
    assert loop_back(config, payloads, model="multipath", snr_db=20,
                     sfo_ppm=20).payloads == payloads


def test_a_fine_sweep_of_frequency_offset_has_no_hole():
    offsets = np.linspace(-4, 4, 801)
    payloads = random_payloads(len(offsets), 100)
    clean = transmit(CONFIG, payloads, pad=20, model="multipath", snr_db=22)[:, :-9]
    cycles = np.repeat(offsets, clean.shape[1] // len(offsets)).cumsum() / CONFIG.fft
    got = receive(CONFIG, clean * np.exp(2j * np.pi * cycles))
    assert got.payloads == payloads
    assert [m["cfo_spacings"] for m in got.metadata] == pytest.approx(offsets, abs=0.003)


@pytest.mark.parametrize("change, name", [
    ({"tx_antennas": 4}, "tx_antennas 2 (here 4)"), ({"slots": 2}, "slots 1 (here 2)"),
    ({"frame_slots": 40}, "frame_slots"), ({"code": "duc:L=16,u=1/7"}, "code"),
    ({"basis": "sparse"}, "basis"),
])
def test_two_ends_that_differ_say_how(change, name, bursts):
    stats = receive(diffmimo.link_config(**change), bursts).stats
    assert (stats["frames_detected"], stats["foreign_frames"]) == (0, len(PAYLOADS))
    assert name in stats["mismatch"]


def test_the_receiver_takes_the_fec_from_the_header(bursts):
    assert_received(bursts, diffmimo.link_config(fec="3/4"))
