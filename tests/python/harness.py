# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks on NumPy arrays, and the command line on files."""
import itertools
import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import diffmimo, gr

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, str(Path(diffmimo.__file__).parents[3] / "diffmimo")]
PATIENCE_S = 60


def real_data(name):
    folder = os.environ.get("DIFFMIMO_TEST_DATA")
    if not folder:
        pytest.skip("DIFFMIMO_TEST_DATA does not name a folder of measured data")
    return Path(folder) / name


def random_payloads(count, length, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(length) for _ in range(count)]


def noise(shape, seed=0):
    parts = np.random.default_rng(seed).standard_normal((*shape, 2), np.float32)
    return parts.view(np.complex64)[..., 0] * np.float32(np.sqrt(0.5))


class Source(gr.sync_block):
    """Plays array[port], in chunks of the given sizes. Tags are (offset, key, value)."""

    def __init__(self, array, tags=(), chunks=(1 << 30,), name="source"):
        item = (array.dtype.type, array.shape[2]) if array.ndim == 3 else array.dtype.type
        super().__init__(name, None, [item] * len(array))
        self.array, self.tags, self.chunks = array, list(tags), itertools.cycle(chunks)

    def work(self, _, outputs):
        while self.tags:
            offset, key, value = self.tags.pop(0)
            self.add_item_tag(0, offset, pmt.intern(key),
                              value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value),
                              pmt.intern(self.name()))
        first = self.nitems_written(0)
        count = min(len(outputs[0]), self.array.shape[1] - first, next(self.chunks))
        for output, values in zip(outputs, self.array):
            output[:count] = values[first:first + count]
        return count or -1


class Sink(gr.sync_block):
    """Keeps array[port], and tags[port] as (offset, key, value)."""

    def __init__(self, dtype, ports=1, vlen=1):
        super().__init__("sink", [(dtype, vlen) if vlen > 1 else dtype] * ports, None)
        self.parts = [np.zeros((ports, 0, vlen) if vlen > 1 else (ports, 0), dtype)]
        self.tags = [[] for _ in range(ports)]

    def work(self, inputs, _):
        self.parts.append(np.array(inputs))
        for port, found in enumerate(self.tags):
            found += [(tag.offset, str(tag.key), pmt.to_python(tag.value))
                      for tag in self.get_tags_in_window(port, 0, len(inputs[0]))]
        return len(inputs[0])

    @property
    def array(self):
        return np.concatenate(self.parts, axis=1)


def wire(*chain):
    graph = gr.top_block()
    for source, sink in zip(chain, chain[1:]):
        for port in range(source.to_basic_block().output_signature().max_streams()):
            graph.connect((source, port), (sink, port))
    graph.chain = chain
    return graph


def finish(graph):
    """Fails, rather than hangs, if the flowgraph does not end by itself."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(PATIENCE_S)
    stalled = waiter.is_alive()
    graph.stop()
    assert not stalled, "the flowgraph did not end"


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def pdu(payload):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(payload), list(payload)))


def byte_source(payloads):
    offsets = itertools.accumulate(map(len, payloads), initial=0)
    return Source(np.frombuffer(b"".join(payloads), np.uint8)[None],
                  [(offset, "len", len(payload)) for offset, payload in zip(offsets, payloads)])


def transmit(config, payloads, pad=0, **channel):
    """The samples of the bursts; after a channel_model, if it is given any setting."""
    chain = [byte_source(payloads), diffmimo.transmitter(config, "len", pad=pad)]
    if channel:
        chain.append(diffmimo.channel_model(config, **channel))
    sink = Sink(np.complex64, config.rx_antennas if channel else config.tx_antennas)
    finish(wire(*chain, sink))
    return sink.array


class PacketSink(Sink):
    """Also keeps PDUs. Unlike a block without streams, it cannot end before it has read them."""

    def __init__(self):
        super().__init__(np.uint8)
        self.pdus = []
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.keep)

    def keep(self, message):
        self.pdus.append((pmt.to_python(pmt.car(message)),
                          bytes(pmt.u8vector_elements(pmt.cdr(message)))))


class Reception:
    """Runs `front` into a receiver."""

    def __init__(self, config, *front, **options):
        modem, sink = diffmimo.receiver(config, "len", **options), PacketSink()
        graph = wire(*front, modem, sink)
        graph.msg_connect(modem, "pdus", sink, "pdus")
        finish(graph)
        data = sink.array[0].tobytes()
        self.payloads = [data[offset:offset + length] for offset, _, length in sink.tags[0]]
        self.metadata = [metadata for metadata, _ in sink.pdus]
        self.stats = modem.stats()
        assert [payload for _, payload in sink.pdus] == self.payloads


def receive(config, samples, **source):
    return Reception(config, Source(np.asarray(samples, np.complex64), **source))


def loop_back(config, payloads, **channel):
    return Reception(config, byte_source(payloads), diffmimo.transmitter(config, "len"),
                     diffmimo.channel_model(config, **channel))


class UplinkReception:
    """Runs a flowgraph's `air`, whose outputs are the antennas, into a base station."""

    def __init__(self, config, graph, air):
        station = diffmimo.uplink_receiver(config, "len")
        sinks = [PacketSink() for _ in range(config.users)]
        for port in range(config.rx_antennas):
            graph.connect((air, port), (station, port))
        for user, sink in enumerate(sinks):
            graph.connect((station, user), sink)
            graph.msg_connect(station, f"pdus{user}", sink, "pdus")
        finish(graph)
        self.payloads = [[payload for _, payload in sink.pdus] for sink in sinks]
        self.metadata = [[metadata for metadata, _ in sink.pdus] for sink in sinks]
        self.stats = [station.stats(user) for user in range(config.users)]
        assert [sink.array.tobytes() for sink in sinks] == list(map(b"".join, self.payloads))


def carry_uplink(config, payloads, **channel):
    """`payloads` has a list for each user."""
    graph, air = gr.top_block(), diffmimo.channel_model(config, **channel)
    sources = [byte_source(each) for each in payloads]
    for user, source in enumerate(sources):
        modem = diffmimo.uplink_transmitter(config, user, "len")
        graph.connect(source, modem)
        for port in range(config.tx_antennas):
            graph.connect((modem, port), (air, user * config.tx_antennas + port))
    return UplinkReception(config, graph, air)


def command(*arguments, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([*COMMAND, *map(str, arguments)], stderr=subprocess.PIPE,
                          timeout=PATIENCE_S, **options)


def command_json(*arguments, status=0):
    done = command(*arguments, "--json")
    assert done.returncode == status, done.stderr.decode()
    return json.loads(done.stdout)
