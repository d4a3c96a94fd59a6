# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper detector against IMToolkit, the simulator of the papers' first author.

Its rates are for quasi-static flat Rayleigh fading, T = 1, and adaptive alpha with known noise.
"""
import numpy as np
import pytest
from gnuradio import diffmimo

from harness import Sink, Source, finish, noise, wire

REFERENCE = [
    ("duc:L=16,u=1/3/5/7", "dense", 4, 80, {6: 1.020e-1, 10: 7.24e-3, 14: 2.77e-4}),
    ("duc:L=16,u=1/7", "dense", 2, 40, {10: 1.592e-1, 15: 3.56e-2, 20: 4.82e-3, 25: 5.25e-4}),
    ("adsm:L=4", "sparse", 4, 80, {6: 1.175e-1, 10: 9.93e-3, 14: 3.80e-4}),
]


@pytest.mark.parametrize("code, basis, antennas, frame, rates", REFERENCE)
def test_the_paper_detector_matches_the_authors_simulator(code, basis, antennas, frame, rates):
    carriers, bursts = 64, 600 * 80 // frame
    config = diffmimo.link_config(
        tx_antennas=antennas, rx_antennas=antennas, code=code, basis=basis, frame_slots=frame,
        detector="paper", fec="none", fft=128, carriers=carriers)
    per_burst = (frame - antennas) * carriers * 4
    bits = np.random.default_rng(1).integers(0, 2, (1, bursts * per_burst), np.uint8)
    tag = {"payload_bytes": per_burst // 8 - 4, "fec": "none", "sequence": 0}
    sink = Sink(np.complex64, antennas, carriers)
    finish(wire(Source(bits, [(i * per_burst, "diffmimo_burst", tag) for i in range(bursts)]),
                diffmimo.mapper(config), diffmimo.reference_inserter(config), sink))
    sent = sink.array.reshape(antennas, bursts, frame, carriers)
    gains = noise((antennas, antennas, bursts, 1, carriers), 2)
    faded = sum(gains[:, m] * sent[m] for m in range(antennas)).reshape(antennas, -1, carriers)
    unit_noise = noise(faded.shape, 3)

    for snr_db, expected in rates.items():
        variance = 10 ** (-snr_db / 10)
        tags = [(i * frame, "diffmimo_burst", {**tag, "noise_variance": variance})
                for i in range(bursts)]
        soft = Sink(np.float32)
        finish(
            wire(Source(faded + variance**0.5 * unit_noise, tags), diffmimo.detector(config), soft))
        measured = np.mean((soft.array > 0) != bits)
        assert measured == pytest.approx(expected, rel=0.1 if expected > 1e-3 else 0.2), snr_db
