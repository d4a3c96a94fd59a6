# SPDX-License-Identifier: GPL-3.0-or-later
"""Interference and cheap radios, on a fast mode and in the summary. See also cpp/faults_test.cc."""
import json

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import command, command_json, noise, random_payloads

LINK = diffmimo.link_config("2x2")
PAYLOADS = random_payloads(12, 1500)
PAD = 1500


def heard(sent):
    mixed = np.array([[1, 0.6j], [0.5, -1]]) @ sent
    return mixed / np.abs(mixed[mixed != 0]).mean()


def turn(samples, spacings):
    return np.exp(2j * np.pi * spacings / LINK.fft * np.arange(samples.shape[1]))


def in_each_burst(samples, width):
    """1 for `width` samples from a different place in each burst's body, or up to its end."""
    hit = np.zeros((len(PAYLOADS), samples.shape[1] // len(PAYLOADS)))
    for number, row in enumerate(hit):
        row[PAD + 1200 + 233 * number:][:width] = 1
        row[-PAD // 2:] = 0
    return hit.ravel()


FAULTS = {
    "click": lambda y: y + 10 * in_each_burst(y, 10) * noise(y.shape, 1),
    "packet": lambda y: y + 3 * in_each_burst(y, 160) * noise(y.shape, 1),
    "tone": lambda y: y + 1.8 * turn(y, 10.5),
    "tones": lambda y: y + 3.2 * turn(y, 30.5) + turn(y, -3.3),
    "step up": lambda y: y * (1 + 3 * in_each_burst(y, 10**6)),
    "step down": lambda y: y * [1 - 0.75 * in_each_burst(y, 10**6), np.ones(y.shape[1])],
    "offset": lambda y: y * turn(y, -11.6),
    "swap": lambda y: 1j * y.conj(),
    "oscillators": lambda y: np.array([y[0], y[1] * turn(y, 0.157)]),
}


def with_noise(samples, snr_db=25):
    hiss = noise(samples.shape)
    return samples + 10 ** (-snr_db / 20) * hiss / hiss.std()


@pytest.mark.parametrize("fault", FAULTS)
def test_two_streams_of_16_qam_survive(fault):
    mode, = (m["mode"] for m in LINK.modes() if (m["streams"], m["bits_per_carrier"]) == (2, 4))
    samples = with_noise(heard(diffmimo.modulate(LINK, PAYLOADS, pad=PAD, mode=mode)))
    assert [p.payload for p in diffmimo.demodulate(LINK, FAULTS[fault](samples))] == PAYLOADS


@pytest.mark.parametrize("spacings", [10.5, -7, 19.2])
@pytest.mark.parametrize("mode", [9, 10])
def test_64_qam_survives_a_tone(mode, spacings):
    samples = heard(diffmimo.modulate(LINK, PAYLOADS, pad=PAD, mode=mode))
    samples = with_noise(samples, 35) + 1.8 * turn(samples, spacings)
    assert [p.payload for p in diffmimo.demodulate(LINK, samples)] == PAYLOADS


@pytest.mark.parametrize("mode", [9, 11])
def test_a_channel_without_noise_costs_no_packet(mode):
    """The residuals are then the estimate's own errors, and far from even across the carriers."""
    result = command_json("ber", "--measure", "packets", "--mode", mode, "--cfo", 2.3, "--snr", 100,
                          "--channel", "multipath:taps=10", "--max-bits", 6e6)
    assert result["points"][0]["packet_errors"] == 0


@pytest.mark.parametrize("tone", [
    lambda y: 1.3 * (turn(y, 10.5) + turn(y, 10.56)),
    lambda y: 1.8 * turn(y, 10.5) * (np.arange(y.shape[1]) % 10000 < 5000)],
    ids=["beating", "keyed"])
def test_an_unsteady_tone_costs_only_the_burst_in_which_it_is_found(tone):
    samples = with_noise(heard(diffmimo.modulate(LINK, PAYLOADS, pad=PAD)))
    got = [p.payload for p in diffmimo.demodulate(LINK, samples + tone(samples))]
    assert got[-11:] == PAYLOADS[1:]


@pytest.mark.parametrize("fault", [lambda y: y * [[1], [0]],
                                   lambda y: np.array([y[0], np.roll(y[1], 300)])],
                         ids=["dead", "late"])
def test_two_streams_are_no_worse_than_on_the_good_antenna_alone(fault):
    samples = with_noise(heard(diffmimo.modulate(LINK, PAYLOADS, pad=PAD, mode=4)))
    alone = diffmimo.demodulate(diffmimo.link_config("2x2", rx_antennas=1), samples[:1])
    assert len(diffmimo.demodulate(LINK, fault(samples))) == len(alone) == len(PAYLOADS)


def test_the_summary_says_what_was_found(tmp_path):
    (tmp_path / "sent").write_bytes(b"".join(PAYLOADS[:4]))
    assert command("tx", "--in", tmp_path / "sent", "--out", tmp_path / "tx.cf32").returncode == 0
    sent = np.fromfile(tmp_path / "tx.cf32", np.complex64).reshape(-1, 2).T
    samples = with_noise(heard(np.pad(sent, ((0, 0), (3000, 500)))))
    samples[:, 6000:] *= 4
    samples[:, 17000:17020] += 50 * noise((2, 20), 1)
    samples[1] *= turn(samples, 0.25)
    samples = (samples * turn(samples, 15) + 4 * turn(samples, 5.5)).conj()
    samples.T.astype(np.complex64).tofile(tmp_path / "heard.cf32")
    arguments = "rx", "--in", tmp_path / "heard.cf32", "--out", tmp_path / "copy"
    done = command(*arguments)
    assert done.returncode == 0, done.stderr.decode()
    for words in ("beyond the range of 12", "inverted in 4 bursts", "2 pulses erased", "2 steps",
                  "antenna 1 is 0.25 carrier spacings high against antenna 0",
                  "1 tone cancelled, at -5.5"):
        assert words in done.stdout.decode()
    found = json.loads(command(*arguments, "--json").stdout)
    assert found["far_cfo_spacings"] == pytest.approx(15, abs=0.3)
    assert found["out_of_step_frames"] == found["inverted_frames"] == 4
