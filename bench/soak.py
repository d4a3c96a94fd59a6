# SPDX-License-Identifier: GPL-3.0-or-later
"""A million packets through one receiver on bad air, more at the threshold, and noise."""
import hashlib
import threading
from queue import Queue
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import blocks, diffmimo, gr

from flowgraphs import TAG, wire
from memory import ALLOWED_GROWTH, resident_mb
from thresholds import AIR

BATCHES, BATCH = 500, 2000
PACKET_BYTES = 24
RATE = 1e6
NOISE_SAMPLES = 10**9
STALL_SECONDS = 120

LINK = diffmimo.link_config("2x2")
BURST = LINK.burst_samples(PACKET_BYTES)


def payload(number: int) -> bytes:
    return number.to_bytes(4, "big") + hashlib.sha1(b"%d" % number).digest()


class Sender(gr.sync_block):
    """Keeps the output of a transmitter and a channel."""

    def __init__(self) -> None:
        super().__init__("sender", [np.complex64] * 2, None)
        self.parts: Queue[Any] = Queue()
        self.graph, self.modem = gr.top_block(), diffmimo.transmitter(LINK, "", BATCH, pad=0)
        self.channel = diffmimo.channel_model(LINK, "multipath", snr_db=25)
        wire(self.graph, 2, self.modem, self.channel, self)
        self.graph.start()

    def work(self, inputs: Any, _: Any) -> int:
        self.parts.put(np.array(inputs))
        return len(inputs[0])

    def bursts(self, batch: int, random: Any) -> Any:
        """As [antenna, burst, sample], each in its own fading, and all at one offset."""
        self.channel.set_cfo_spacings(random.uniform(-3.9, 3.9))
        for number in range(batch * BATCH, (batch + 1) * BATCH):
            self.modem.send(payload(number))
        sent, filled = np.empty((2, BATCH * BURST), np.complex64), 0
        while filled < BATCH * BURST:
            part = self.parts.get(timeout=STALL_SECONDS)
            sent[:, filled:filled + part.shape[1]] = part
            filled += part.shape[1]
        return sent.reshape(2, BATCH, BURST)


def spoil(burst: Any, random: Any) -> None:
    """A tone, a blast of noise, or values that are not finite, on part of a burst."""
    first, last = sorted(random.integers(BURST, size=2))
    part, kind = burst[:, first:last + 1], random.integers(3)
    level = np.abs(burst).mean() * 10 ** random.uniform(-1, 2)
    if kind == 0:
        part += level * np.exp(1j * random.uniform(-3, 3) * np.arange(part.shape[1]))
    elif kind == 1:
        part += level * (random.normal(size=part.shape) + 1j * random.normal(size=part.shape))
    else:
        part[:] = random.choice([np.nan, np.inf, 0])


class Air(gr.sync_block):
    """Plays stretches of samples. Before each, a USRP's tags tell of those that were lost."""

    def __init__(self) -> None:
        super().__init__("air", None, [np.complex64] * 2)
        self.stretches: Queue[Optional[tuple[int, Any]]] = Queue(8)
        self.samples, self.lost = np.zeros((2, 0)), 0

    def work(self, _: Any, outputs: Any) -> int:
        while self.samples.shape[1] == 0:
            if (stretch := self.stretches.get()) is None:
                return -1
            self.lost, self.samples = self.lost + stretch[0], stretch[1]
            first = self.nitems_written(0)
            seconds, fraction = divmod((first + self.lost) / RATE, 1)
            self.add_item_tag(0, first, pmt.intern("rx_rate"), pmt.from_double(RATE))
            self.add_item_tag(0, first, pmt.intern("rx_time"), pmt.make_tuple(
                pmt.from_uint64(int(seconds)), pmt.from_double(fraction)))
        count = min(len(outputs[0]), self.samples.shape[1])
        for output, row in zip(outputs, self.samples):
            output[:count] = row[:count]
        self.samples = self.samples[:, count:]
        return int(count)

    def send(self, sent: Any, random: Any) -> Any:
        """Returns which bursts were left alone."""
        sent *= (10 ** random.uniform(-2, 0, (BATCH, 1)) * 10 ** random.uniform(-4, 4)).astype("f")
        fates = random.choice(3, BATCH, p=[0.94, 0.05, 0.01])
        gaps = random.integers(300, size=BATCH) * random.integers(2, size=BATCH)
        lost = 0
        parts: list[Any] = []
        for burst, fate, gap in zip(sent.swapaxes(0, 1), fates, gaps):
            if fate == 1:
                spoil(burst, random)
            elif fate == 2:
                first, last = sorted(random.integers(BURST, size=2))
                self.stretches.put((lost, np.hstack([*parts, burst[:, :first]])),
                                   timeout=STALL_SECONDS)
                lost, parts, burst = int(last - first), [], burst[:, last:]
            parts += [burst, np.zeros((2, gap), np.complex64)]
        self.stretches.put((lost, np.hstack(parts)), timeout=STALL_SECONDS)
        return fates == 0


class Checker(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("checker", [np.uint8], None)
        self.set_output_multiple(PACKET_BYTES)
        self.arrivals = np.full(BATCHES * BATCH, 0)
        self.wrong = 0

    def work(self, inputs: Any, _: Any) -> int:
        for packet in map(bytes, inputs[0].reshape(-1, PACKET_BYTES)):
            number = int.from_bytes(packet[:4], "big")
            if number < len(self.arrivals) and packet == payload(number):
                self.arrivals[number] += 1
            else:
                self.wrong += 1
        return len(inputs[0])


def packets() -> bool:
    graph, air, receiver, checker = gr.top_block(), Air(), diffmimo.receiver(LINK, TAG), Checker()
    wire(graph, 2, air, receiver)
    graph.connect(receiver, checker)
    graph.start()
    sender = Sender()
    random, sound, sizes = np.random.default_rng(1), np.full((BATCHES, BATCH), False), []
    for batch in range(BATCHES):
        sound[batch] = air.send(sender.bursts(batch, random), random)
        sizes.append(resident_mb())
    sender.graph.stop()
    sender.graph.wait()
    air.stretches.put(None, timeout=STALL_SECONDS)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(STALL_SECONDS)

    arrivals, tenth = checker.arrivals.reshape(sound.shape), BATCHES // 10
    early, late = np.median(sizes[tenth:2 * tenth]), np.median(sizes[-tenth:])
    for name, which in (("undisturbed", sound), ("disturbed", ~sound)):
        print(f"{name}: {np.count_nonzero(arrivals[which] == 0):,} lost of {which.sum():,}")
    print(
        f"wrong {checker.wrong}, twice {np.sum(arrivals > 1)}, stalled {waiter.is_alive()}"
    )
    print(f"memory {early:.0f} MB in the second tenth, {late:.0f} MB in the last")
    return bool(not (checker.wrong or arrivals.max() > 1 or waiter.is_alive())
                and late <= ALLOWED_GROWTH * early)


def false_alarms() -> bool:
    graph, receiver = gr.top_block(), diffmimo.receiver(LINK)
    silence = blocks.head(gr.sizeof_gr_complex, NOISE_SAMPLES)
    noise = diffmimo.channel_model(LINK, snr_db=0)
    graph.connect(blocks.null_source(gr.sizeof_gr_complex), silence)
    for port in range(2):
        graph.connect(silence, (noise, port), (receiver, port))
    graph.run()
    stats = receiver.stats()
    print(f"{NOISE_SAMPLES:.0e} samples of noise: {stats['header_errors']} headers tried, "
          f"{stats['frames_detected'] + stats['foreign_frames']} taken for good, "
          f"{stats['packets_ok']} packets")
    return bool(stats["packets_ok"] == 0)


def at_threshold() -> bool:
    """Every pass over a wrong packet is a chance for its CRC to hold."""
    count, length = 300, 1500
    good = failed = wrong = passes = 0
    for mode in LINK.modes():
        sent = np.random.default_rng(mode["mode"]).integers(0, 256, (count, length), np.uint8)
        graph, receiver = gr.top_block(), diffmimo.receiver(LINK, TAG)
        modem, sink = diffmimo.transmitter(LINK, TAG, mode=mode["mode"]), blocks.vector_sink_b()
        air: dict[str, Any] = {**AIR, "snr_db": mode["snr_db"], "seed": 1 + mode["mode"]}
        graph.connect(blocks.vector_source_b(sent.ravel().tolist()),
                      blocks.stream_to_tagged_stream(1, 1, length, TAG), modem)
        wire(graph, 2, modem, diffmimo.channel_model(LINK, **air), receiver)
        graph.connect(receiver, sink)
        graph.run()
        stats, heard, known = receiver.stats(), bytes(sink.data()), set(map(bytes, sent))
        wrong += sum(heard[first:first + length] not in known
                     for first in range(0, len(heard), length))
        good, failed = good + stats["packets_ok"], failed + stats["packets_failed"]
        passes += round(stats["mean_passes"] * (stats["packets_ok"] + stats["packets_failed"]))
    print(f"at each mode's threshold: {good:,} delivered, {failed:,} failed, "
          f"{passes - good:,} passes ended in a bad CRC, wrong {wrong}", flush=True)
    return wrong == 0


def run() -> bool:
    return all([packets(), at_threshold(), false_alarms()])
