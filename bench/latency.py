# SPDX-License-Identifier: GPL-3.0-or-later
"""The delay from a burst's last sample to its PDU, and the highest rate that `ota` holds."""
import json
import subprocess
import tempfile
import time
from pathlib import Path
from queue import Empty, Queue
from typing import Any

import numpy as np
from gnuradio import diffmimo, gr

from flowgraphs import record, wire
from native import BUILD

BURSTS = 1000
# A radio delivers samples in packets, so the last of a burst come with some that follow it.
TAIL = 360


class Radio(gr.sync_block):
    """Plays what is put in its queue, and notes when it has handed that over."""

    def __init__(self, antennas: int) -> None:
        super().__init__("radio", None, [np.complex64] * antennas)
        self.queue: Queue[Any] = Queue()
        self.handed_over = 0.0
        self.set_min_output_buffer(1 << 16)
        self.set_min_noutput_items(1 << 14)

    def work(self, _: Any, outputs: Any) -> int:
        try:
            samples = self.queue.get(timeout=0.1)
        except Empty:
            return 0
        for output, row in zip(outputs, samples):
            output[:len(row)] = row
        self.handed_over = time.perf_counter()
        return int(samples.shape[1])


class Listener(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("listener", None, None)
        self.times: Queue[float] = Queue()
        port = gr.pmt.intern("pdus")
        self.message_port_register_in(port)
        self.set_msg_handler(port, self.on_pdu)

    def on_pdu(self, _: Any) -> None:
        self.times.put(time.perf_counter())


def delays(preset: str) -> list[float]:
    """Each burst comes in real time at 1 MS/s, as far as the receiver can tell: all but its last
    samples have been worked off when those arrive."""
    link = diffmimo.link_config(preset)
    with tempfile.TemporaryDirectory() as folder:
        files = record(Path(folder) / "air", link, 1).files
        burst = np.array([np.fromfile(path, np.complex64) for path in files])
    burst = np.pad(burst, ((0, 0), (0, TAIL // 2)))
    graph, radio, listener = gr.top_block(), Radio(link.rx_antennas), Listener()
    receiver = diffmimo.receiver(link)
    wire(graph, link.rx_antennas, radio, receiver)
    graph.msg_connect(receiver, "pdus", listener, "pdus")
    graph.start()
    found = []
    for _ in range(BURSTS):
        radio.queue.put(burst[:, :-TAIL])
        time.sleep(burst.shape[1] / 1e6)
        radio.queue.put(burst[:, -TAIL:])
        found.append(listener.times.get(timeout=10) - radio.handed_over)
    graph.stop()
    graph.wait()
    return found


def holds(preset: str, rate: float) -> bool:
    """For about 3 seconds, with a device clock that does not wait for the host."""
    packets = round(3 * rate / diffmimo.link_config(preset).burst_samples(1500))
    done = subprocess.run([
        "unshare", "-rn", BUILD / "diffmimo", "ota", "--preset", preset, "--usrp",
        "type=virtual,patience=0", "--freq", "2.45e9", "--rate",
        str(rate), "--packets",
        str(packets), "--json"
    ], capture_output=True)
    if not done.stdout:
        raise RuntimeError(done.stderr.decode())
    found = json.loads(done.stdout)
    kept_pace = found["samples"] / rate > 0.85 * found["seconds"]
    return bool(found["packets_ok"] == packets and kept_pace
                and not (found["overflows"] or found["underflows"] or found["late_bursts"]))


def run() -> bool:
    for preset in ("2x2", "4x4"):
        middle, high = np.percentile(delays(preset), [50, 99]) * 1e6
        print(f"{preset}: last sample to PDU {middle:.0f} us, 99th percentile {high:.0f} us")
        highest = 0
        for rate in (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20):
            if not any(holds(preset, rate * 1e6) for _ in range(2)):
                break
            highest = rate
        print(f"{preset}: ota holds {highest} MS/s on the virtual USRP")
    return True
