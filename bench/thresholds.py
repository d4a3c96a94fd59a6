# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a mode loses 10 % of 1500-byte packets in ten-tap multipath."""
import itertools
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable

import numpy as np
from gnuradio import diffmimo
from gnuradio.diffmimo import _native

AIR = {"model": "multipath:taps=10", "cfo_spacings": 2.3}
TARGET_LOSS = 0.1
BATCH = 12


def trials(link: diffmimo.link_config, packet_bytes: int = 1500, mode: int = 0,
           iterations: int = _native.DEFAULT_ITERATIONS, **channel: Any) -> _native.simulator:
    return _native.simulator(link, {**AIR, **channel}, False, False, True, packet_bytes,
                             iterations=iterations, mode=mode)


def losses(link: diffmimo.link_config, first: int, count: int, **options: Any) -> float:
    """The share that is lost of the packets with these numbers."""
    return float(trials(link, **options).run(first, count)["packet_errors"] / count)


def search(loss: Callable[[int, int, float], float], packets: int) -> float:
    """Robbins and Monro's search on loss(first, count, SNR), with Polyak's averaging. Each step has
    new channels. With 360 packets its standard error is 0.1 to 0.25 dB. Infinity if there is no
    such SNR under 46 dB."""
    snr, step = 20.0, 13.0
    for index in range(6):
        snr += step if loss(3 * index, 3, snr) > 0.3 else -step
        step /= 2
    visited = []
    for index in range(packets // BATCH):
        error = loss(100 + index * BATCH, BATCH, snr) - TARGET_LOSS
        snr += min(error, 0.4) * 3 / (1 + index / 4) ** 0.5
        visited.append(snr)
    settled = visited[len(visited) // 4:]
    return sum(settled) / len(settled) if snr < 46 else float("inf")


def threshold(link: diffmimo.link_config, packets: int = 360, **options: Any) -> float:
    return search(lambda first, count, snr: losses(link, first, count, snr_db=snr, **options),
                  packets)


def measured_channels() -> dict[str, dict[str, Any]]:
    """The receive antennas and the model for each file in $DIFFMIMO_TEST_DATA/channels."""
    if not (folder := os.environ.get("DIFFMIMO_TEST_DATA")):
        print("DIFFMIMO_TEST_DATA names no folder, so measured channels are left out")
        return {}
    return {path.stem: {"rx_antennas": np.load(path).shape[1], "model": f"measured:{path}"}
            for path in sorted(Path(folder).glob("channels/*_2tx.npy"))}


def table() -> bool:
    """Prints lib/modem/thresholds.inc."""
    print("// SPDX-License-Identifier: GPL-3.0-or-later\n"
          "// Printed by ./run bench thresholds. Antennas, and the SNR in dB that each mode needs.")
    with ThreadPoolExecutor(2) as pool:
        for sending, receiving in itertools.product(range(1, 5), repeat=2):
            link = diffmimo.link_config("1x1" if sending * receiving == 1 else "2x2",
                                        tx_antennas=sending, rx_antennas=receiving)
            found = pool.map(lambda mode: threshold(link, mode=mode), range(len(link.modes())))
            row = ", ".join(f"{round(snr, 1) + 0:.1f}" for snr in found)
            print(f"{{{sending}, {receiving}, {{{row}}}}},", flush=True)
    return True
