# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a mode loses 10 % of 1500-byte packets in ten-tap multipath."""
import itertools
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gnuradio import diffmimo
from gnuradio.diffmimo import _native

AIR = {"model": "multipath:taps=10", "cfo_spacings": 2.3}
TARGET_LOSS = 0.1
BATCH = 12


def losses(link: diffmimo.link_config, first: int, count: int, packet_bytes: int = 1500,
           mode: int = 0, iterations: int = _native.DEFAULT_ITERATIONS, **channel: Any) -> float:
    """The share that is lost of the packets with these numbers."""
    simulator = _native.simulator(link, {**AIR, **channel}, False, False, True, packet_bytes,
                                  iterations=iterations, mode=mode)
    return float(simulator.run(first, count)["packet_errors"] / count)


def threshold(link: diffmimo.link_config, packets: int = 360, **options: Any) -> float:
    """Robbins and Monro's search, with Polyak's averaging. Each step has new channels. With 360
    packets its standard error is 0.1 to 0.25 dB. Infinity if there is no such SNR under 46 dB."""
    snr, step = 20.0, 13.0
    for index in range(6):
        snr += step if losses(link, 3 * index, 3, snr_db=snr, **options) > 0.3 else -step
        step /= 2
    visited = []
    for index in range(packets // BATCH):
        error = losses(link, 100 + index * BATCH, BATCH, snr_db=snr, **options) - TARGET_LOSS
        snr += min(error, 0.4) * 3 / (1 + index / 4) ** 0.5
        visited.append(snr)
    settled = visited[len(visited) // 4:]
    return sum(settled) / len(settled) if snr < 46 else float("inf")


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
