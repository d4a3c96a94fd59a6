# SPDX-License-Identifier: GPL-3.0-or-later
"""What each mode of 2x2 tolerates, coarsely: faults of radios, motion, and other channels."""
import bisect
from typing import Any, Callable

import numpy as np
from gnuradio import diffmimo

from thresholds import TARGET_LOSS, measured_channels, trials

LINK = diffmimo.link_config("2x2")
MARGIN_DB = 4
FAULT_PACKETS = 60
PROFILES = ("tdl-a", "tdl-c:spread_ns=300", "tdl-d", "tgn-b", "tgn-d", "tgn-f")
PROFILE_PACKETS = range(0, 200, 2)
MOST_SNR_DB = 45


def iq_imbalance(image_db: float) -> dict[str, float]:
    """Errors g of gain, in nepers, and p of phase leave an image of (g^2 + p^2) / 4. Here g = p."""
    error = 2**0.5 * 10 ** (image_db / 20)
    return {"iq_gain_db": 20 * np.log10(np.e) * error, "iq_phase_deg": np.degrees(error)}


# Each fault's levels, from mild to harsh, and the channel's settings for one.
FAULTS: dict[str, tuple[list[float], Callable[[float], dict[str, float]]]] = {
    "Doppler": ([0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05], lambda level: {"doppler": level}),
    "clock, ppm": ([20, 50, 100, 200, 400, 700, 1000], lambda level: {"sfo_ppm": level}),
    "phase noise": ([1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1],
                    lambda level: {"phase_noise": level}),
    "IQ image, dB": ([-40, -35, -30, -25, -20, -15, -10], iq_imbalance),
    "correlation": ([0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99],
                    lambda level: {"rx_correlation": level, "tx_correlation": level}),
}


def is_too_much(mode: dict[str, Any], fault: dict[str, Any]) -> bool:
    simulator = trials(LINK, mode=mode["mode"], snr_db=mode["snr_db"] + MARGIN_DB, **fault)
    lost = 0.0
    for first in range(0, FAULT_PACKETS, 10):
        lost += simulator.run(first, 10)["packet_errors"]
        if lost > TARGET_LOSS * FAULT_PACKETS:
            return True
    return False


def harshest_level(mode: dict[str, Any], fault: str) -> str:
    levels, settings = FAULTS[fault]
    count = bisect.bisect(levels, False, key=lambda level: is_too_much(mode, settings(level)))
    return f"{levels[count - 1]:g}" if count else f"under {levels[0]:g}"


def peak(mode: int) -> float:
    """The largest I or Q that is sent, where the modulator clips at 1."""
    random = np.random.default_rng(1)
    payloads = [bytes(1500), b"\xff" * 1500, *(random.bytes(1500) for _ in range(200))]
    return float(np.abs(diffmimo.modulate(LINK, payloads, mode=mode).view(np.float32)).max())


def needed_snr(mode: dict[str, Any], model: str, rx_antennas: int = 2) -> str:
    """The first whole SNR that loses a tenth or fewer of the same packets. One that got through is
    not sent again at a higher SNR, so the shallow curve of a flat channel costs little."""
    link = diffmimo.link_config("2x2", rx_antennas=rx_antennas)

    def lost_at(snr_db: int, packets: list[int]) -> list[int]:
        simulator = trials(link, mode=mode["mode"], model=model, snr_db=snr_db)
        return [number for number in packets if simulator.run(number, 1)["packet_errors"]]

    allowed, low = TARGET_LOSS * len(PROFILE_PACKETS), round(mode["snr_db"])
    while len(lost := lost_at(low, list(PROFILE_PACKETS))) <= allowed:
        low -= 2
    step = 4
    while step and low < MOST_SNR_DB:
        if len(still := lost_at(low + step, lost)) > allowed:
            low, lost = low + step, still
        else:
            step //= 2
    return "never" if step else str(low + 1)


def print_row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def faults() -> None:
    print(f"The harshest level that loses at most {TARGET_LOSS:.0%}, {MARGIN_DB} dB over threshold")
    print_row("mode", *FAULTS, "peak sent")
    for mode in LINK.modes():
        print_row(mode["mode"], *(harshest_level(mode, fault) for fault in FAULTS),
                  f"{peak(mode['mode']):.2f}")


def channels() -> None:
    print(f"The SNR in dB for {TARGET_LOSS:.0%} loss")
    profiles: dict[str, dict[str, Any]] = {name: {"model": name} for name in PROFILES}
    print_row("mode", *(mode["mode"] for mode in LINK.modes()))
    for name, channel in {**profiles, **measured_channels()}.items():
        print_row(name, *(needed_snr(mode, **channel) for mode in LINK.modes()))


def run() -> bool:
    faults()
    channels()
    return True
