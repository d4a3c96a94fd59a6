# SPDX-License-Identifier: GPL-3.0-or-later
"""Changes the SNR, the Doppler and alpha of a running link, and prints how packets fare."""
import time
from typing import Any, Mapping

from gnuradio import diffmimo, gr


def ended(stats: Mapping[str, Any]) -> int:
    return int(stats["packets_ok"] + stats["packets_failed"] + stats["header_errors"])


link = diffmimo.link_config("2x2")
tx, rx = diffmimo.transmitter(link), diffmimo.receiver(link)
air = diffmimo.channel_model(link, "multipath:taps=4", cfo_spacings=1.7)

graph = gr.top_block()
for antenna in range(2):
    graph.connect((tx, antenna), (air, antenna), (rx, antenna))
graph.start()

for snr_db, doppler, alpha in ((25, 0, "adaptive"), (10, 0, "adaptive"), (25, 0.003, "0.99"),
                               (25, 0.003, "adaptive")):
    air.set_snr_db(snr_db)
    air.set_doppler(doppler)
    rx.set_alpha(alpha)
    before = rx.stats()
    for _ in range(50):
        tx.send(bytes(500))
    deadline = time.monotonic() + 10
    while ended(rx.stats()) < ended(before) + 50 and time.monotonic() < deadline:
        time.sleep(0.01)
    good = rx.stats()["packets_ok"] - before["packets_ok"]
    print(f"{snr_db} dB, Doppler {doppler}, alpha {alpha}: {good} of 50 packets")

graph.stop()
graph.wait()
