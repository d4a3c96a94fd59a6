# SPDX-License-Identifier: GPL-3.0-or-later
"""Cheap claims of each paper, through the built-in figures, and models of those that differ."""
import contextlib
import dataclasses
import itertools

import numpy as np
import pytest
from gnuradio import diffmimo
from gnuradio.diffmimo.cli.study import Study
from gnuradio.diffmimo.lab import description
from gnuradio.diffmimo.lab.workers import open_pool

from harness import noise


def claim(name, what, options="", only=""):
    """Runs the curves of one claim; `only` picks runs by their text.
    Returns its value, and the range that the paper allows."""
    figure = description.load(*description.find([name]))
    panel, wanted = next((panel, each) for panel in figure.panels for each in panel.claims
                         if what in f"{panel.title}: {each.what}")
    curves = [description.Curve(curve.label, [[*run, *options.split()] for run in curve.runs
                                              if only in " ".join(run) + " "])
              for curve in panel.curves if curve.label in wanted.labels]
    study = Study(dataclasses.replace(
        figure, panels=[dataclasses.replace(panel, curves=curves, claims=[wanted])]), 1)
    with contextlib.closing(open_pool(None, None)) as pool:
        study.run(pool, None, lambda *_: None)
    return study.result()["claims"][0]["value"], wanted.accepted


@pytest.mark.parametrize("name, what, options, only", [
    ("A2", "classic detection", "--sweep alpha=0", ""),
    ("A6", "sparse, M = 4", "", "-W 80"),
    ("A8", "loses to coherent SM", "--snr 12:16:2 --max-bits 5e7", ""),
    ("A13", "floor of N-DUC, M = 64", "--snr 32 --max-bits 2e6", ""),
    ("B5", "adaptive over eq. 17", "", "-W 200 "),
    ("C5", "example 6", "", ""),
    ("C11", "M = 2, 6 bits", "", "rings=8"),
    ("C11", "M = 4, 3 bits", "", ""),
    ("D1", "offset of 0.4", "--sweep cfo=0/0.4", ""),
    ("D6", "blind loses to plain", "--snr 5:11:1 --floor 3e-4 --min-errors 1500", ""),
    ("D6", "MSD1 gains", "--snr 8:11:1 --floor 3e-4 --min-errors 1500", ""),
    ("E6", "0 dB: paper over least squares", "--sweep N=60 --min-errors 4e4", ""),
])
def test_the_claim_holds(name, what, options, only):
    value, (least, most) = claim(name, what, options, only)
    assert least <= value <= most


def bit_errors(first, second):
    return np.unpackbits((first ^ second).astype(np.uint8)).sum()


def gray(index):
    return index ^ (index >> 1)


def cyclic(order, factors):
    turns = np.outer(range(order), factors) / order
    return np.exp(2j * np.pi * turns)[..., None] * np.eye(len(factors))


def tast_of_3_bits():
    """Paper C eq. 24 with table XI's Q = 2 and L = 8, and the words' labels."""
    phase, thread, power = np.indices((8, 2, 2)).reshape(3, -1)
    shifts = np.array([np.eye(2), np.eye(2)[::-1]])
    words = cyclic(16, [1, 1])[2 * phase + thread] @ cyclic(16, [3, 13])[power] @ shifts[thread]
    return words, 4 * gray(phase) + 2 * thread + power


@pytest.mark.parametrize("code, words, labels, rings, ratio", [
    ("star-qam:L=32", cyclic(32, [1]), gray(np.arange(32)), 8, 1.2),
    ("duc:L=32,u=1/7", cyclic(32, [1, 7]), np.arange(32), 2, 2.0),
    ("tast:Q=2,L=8,u=3/13", *tast_of_3_bits(), 2, 2.0),
])
def test_the_codes_with_rings_of_a_fig_7_and_c_fig_10_match_a_model(code, words, labels, rings,
                                                                    ratio):
    """Two blocks at one antenna: find the word that turns one into the other, then the ring."""
    trials, antennas, steps = 100_000, words.shape[1], np.arange(1 - rings, rings)
    ring, change, word = np.random.default_rng(1).integers([[rings], [rings], [32]],
                                                           size=(3, trials))
    levels = ratio ** np.arange(rings) / np.sqrt(np.mean(ratio ** np.arange(0, 2 * rings, 2)))
    channel = noise((trials, antennas, 1), 1) * 10 ** (20 / 20)
    before = levels[ring, None, None] * channel + noise(channel.shape, 2)
    now = levels[(ring + change) % rings, None, None] * words[word] @ channel
    products = (now + noise(channel.shape, 3)) * before.conj().swapaxes(1, 2)
    fits = (products.reshape(trials, -1) @ words.reshape(32, -1).conj().T).real
    growth = fits.max(axis=1) / (abs(before) ** 2).sum(axis=(1, 2))
    step = steps[abs(growth[:, None] - ratio ** steps).argmin(axis=1)] % rings
    errors = bit_errors(labels[word], labels[fits.argmax(1)]) + bit_errors(gray(change), gray(step))

    link = diffmimo.link_config(tx_antennas=antennas, slots=antennas, rx_antennas=1, alpha=0,
                                code=f"{code},rings={rings}", detector="paper", frame_slots=200)
    row, = diffmimo.simulate(link, snr_db=20, min_errors=3e5)["points"]
    assert row["ber"] == pytest.approx(errors / trials / np.log2(32 * rings), rel=0.08)


QPSK = 1j ** np.arange(4)
ALAMOUTI = np.array([[[a, b], [-b.conjugate(), a.conjugate()]]
                     for a, b in itertools.product(QPSK, QPSK)]) / np.sqrt(2)


@pytest.mark.parametrize("code, choices, words", [
    ("stbc-sm:rotate=0", [[0, 1], [2, 3], [1, 2], [0, 3]], ALAMOUTI),
    ("mu-alamouti:L=4", [[0, 1]], ALAMOUTI),
    ("mu-dsm:L1=2", [[0], [1], [2], [3]], QPSK[:, None, None]),
])
def test_the_rivals_of_paper_e_fig_5_match_a_model(code, choices, words):
    """Eq. 42 picks the antennas, and eq. 44 the symbols, of the first of two users."""
    trials, antennas, snr_db = 6000, np.max(choices) + 1, -8
    choices, rng = np.array(choices), np.random.default_rng(1)
    chosen, word = (rng.integers(len(each), size=(2, trials)) for each in (choices, words))
    channel = noise((2, trials, antennas, 100), 1) * np.float32(10 ** (snr_db / 20))
    first = channel[0] + noise(channel[0].shape, 2)
    active = np.take_along_axis(channel, choices[chosen][..., None], axis=2)
    second = (words[word].swapaxes(2, 3) @ active).sum(axis=0) + noise(active[0].shape, 3)
    matched = (first.conj() @ second.swapaxes(1, 2))[:, choices]
    picked = (abs(matched) ** 2).sum(axis=(2, 3)).argmax(axis=1)
    decided = np.einsum("tas,was->tw", matched[range(trials), picked], words.conj()).real.argmax(1)
    errors = bit_errors(chosen[0], picked) + bit_errors(word[0], decided)

    link = diffmimo.link_config(tx_antennas=antennas, rx_antennas=100, code=f"{code},users=2",
                                detector="paper", carriers=16)
    row, = diffmimo.simulate(link, snr_db=snr_db, min_errors=2e4)["points"]
    expected = errors / trials / np.log2(len(choices) * len(words))
    assert row["second_ber"] == pytest.approx(expected, rel=0.15)
