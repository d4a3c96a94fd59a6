# SPDX-License-Identifier: GPL-3.0-or-later
"""Codewords a second in the simulator, against the same equations in batched NumPy."""
import statistics
import time
from typing import Any

import numpy as np
from gnuradio import diffmimo

ANTENNAS, WORDS, FRAME, SNR_DB = 4, 16, 80, 10
FACTORS = (1, 3, 5, 7)
ROUNDS = 5
TARGET_OVER_NUMPY = 25
TARGET_SCALING = 1.8


def numpy_frames(rng: np.random.Generator, frames: int) -> int:
    """Paper B eq. 10-13 and 30 on a batch of frames, in single precision. Returns bit errors."""
    def normals(*shape: int) -> Any:
        parts = rng.standard_normal((frames, *shape, 2), np.float32)
        return parts.view(np.complex64)[..., 0] * np.float32(0.5 ** 0.5)

    variance = np.float32(10 ** (-SNR_DB / 10))
    diagonals = np.exp(2j * np.pi * np.outer(range(WORDS), FACTORS) / WORDS).astype(np.complex64)
    basis = np.fft.fft(np.eye(ANTENNAS), norm="ortho").astype(np.complex64)
    projected = diagonals * basis[:, 0]
    ones = np.array([bin(label).count("1") for label in range(WORDS)])
    channel = normals(ANTENNAS, ANTENNAS)
    estimate = (channel @ basis + np.sqrt(variance) * normals(ANTENNAS, ANTENNAS)) @ basis.conj().T
    state, errors, each = np.zeros(frames, int), 0, np.arange(frames)
    for _ in range(FRAME - ANTENNAS):
        labels = rng.integers(WORDS, size=frames)
        state = (state + labels) % WORDS
        received = np.einsum("fnm,fm->fn", channel, projected[state])
        received += np.sqrt(variance) * normals(ANTENNAS)
        predicted = (estimate.reshape(-1, ANTENNAS) @ projected.T).reshape(frames, ANTENNAS, WORDS)
        rests = received[:, :, None] - predicted
        metrics = (rests.real ** 2 + rests.imag ** 2).sum(axis=1)
        best = metrics.argmin(axis=1)
        alpha = np.clip(ANTENNAS * variance / metrics[each, best], 0.01, 0.99)
        step = (1 - alpha)[:, None] * rests[each, :, best]
        estimate = estimate * diagonals[best][:, None] + step[:, :, None] * basis[:, 0].conj()
        errors += int(ones[labels ^ best].sum())
    return errors


def with_numpy() -> tuple[float, float]:
    batches, frames = 12, 1000
    rng = np.random.default_rng(1)
    started = time.process_time()
    errors = sum(numpy_frames(rng, frames) for _ in range(batches))
    words = batches * frames * (FRAME - ANTENNAS)
    return words / (time.process_time() - started), errors / words / 4


def with_simulator(workers: int) -> tuple[float, float]:
    config = diffmimo.link_config("4x4", code=f"duc:L={WORDS},u={'/'.join(map(str, FACTORS))}",
                                  frame_slots=FRAME, detector="paper")
    started = time.perf_counter()
    point, = diffmimo.simulate(config, "rayleigh", SNR_DB, min_errors=10**12, max_bits=4 * 10**8,
                               workers=workers)["points"]
    return point["words"] / (time.perf_counter() - started), point["ber"]


def run() -> bool:
    rounds = [(with_numpy(), with_simulator(1), with_simulator(2)) for _ in range(ROUNDS)]
    rates = []
    for name, results in zip(("NumPy", "1 worker", "2 workers"), zip(*rounds)):
        rates.append(statistics.median(rate for rate, _ in results))
        print(f"{name:10}{rates[-1] / 1e6:7.2f} million words a second, BER {results[0][1]:.2e}")
    met = True
    for text, ratio, target in (("1 worker over NumPy", rates[1] / rates[0], TARGET_OVER_NUMPY),
                                ("2 workers over 1", rates[2] / rates[1], TARGET_SCALING)):
        print(f"{text}: {ratio:.2f}, at least {target}: {'met' if ratio >= target else 'MISSED'}")
        met &= ratio >= target
    return met
