# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem on NumPy arrays, without a flowgraph."""
from typing import Any, Iterable, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import DEFAULT_ITERATIONS, link_config

Bytes = Union[bytes, bytearray, memoryview]


class packet(dict[str, Any]):
    """A packet that passed its CRC: `payload`, and the metadata that a receiver's PDU has.

    Each can be read as an attribute or as a key: packet.snr_db or packet["snr_db"].
    """

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"a packet has no {name}; it has {', '.join(self)}")
        return self[name]


def modulate(link: link_config, payloads: Union[Bytes, Iterable[Union[Bytes, Mapping[str, Any]]]],
             pad: int = 32, user: int = 0, mode: int = 0) -> NDArray[np.complex64]:
    """The bursts of one payload or of several, as an array (tx_antennas, samples).

    Each burst has `pad` zeros at both ends. In an uplink they are the rounds of `user`, unpadded.
    `mode` is one of link.modes(). To give a packet its own, pass {"payload": ..., "mode": ...}.
    """
    if isinstance(payloads, str):
        raise TypeError("a payload must be bytes; convert text with encode()")
    link.burst_samples(1, mode)  # refuses a mode that does not exist
    several = [payloads] if isinstance(payloads, (bytes, bytearray, memoryview, dict)) else payloads
    sender = _native.plain_transmitter(link, pad, user)
    bursts = [sender.send(each["payload"], each.get("mode", mode)) if isinstance(each, Mapping)
              else sender.send(each, mode) for each in several]
    return np.concatenate([np.zeros((link.tx_antennas, 0), np.complex64), *bursts], axis=1)


class plain_receiver:
    """Takes a stream of samples in pieces of any size. The packets do not depend on the cuts."""

    def __init__(self, link: link_config, iterations: int = DEFAULT_ITERATIONS) -> None:
        self._antennas, self._receiver = link.rx_antennas, _native.plain_receiver(link, iterations)

    def receive(self, samples: ArrayLike) -> list[packet]:
        """The packets that the next samples complete. Their shape is (rx_antennas, samples)."""
        given = np.atleast_2d(samples)
        if given.dtype.kind != "c":
            raise TypeError(f"samples must be complex, not {given.dtype}")
        if given.shape[:-1] != (self._antennas,):
            raise ValueError(f"samples must have the shape ({self._antennas}, samples), a row for "
                             f"each receive antenna, not {np.shape(samples)}")
        found = []
        # In runs, so that a mapped file is never copied whole, and Ctrl-C is heard.
        run = max(1, (1 << 21) // self._antennas)
        for first in range(0, given.shape[1], run):
            part = given[:, first:first + run]
            if part.dtype != np.complex64 or part.strides[1] != part.itemsize:
                part = np.ascontiguousarray(part, np.complex64)
            found += self._receiver.receive(part)
        return list(map(packet, found))

    def finish(self) -> list[packet]:
        """Ends the stream, and gives the packets of a burst that ends with it."""
        return list(map(packet, self._receiver.finish()))

    def stats(self, user: int = 0) -> dict[str, Any]:
        """The counters so far, as the block `receiver` has them."""
        return dict(self._receiver.stats(user))


def demodulate(link: link_config, samples: ArrayLike,
               iterations: int = DEFAULT_ITERATIONS) -> list[packet]:
    """The packets in an array (rx_antennas, samples), each after at most `iterations` passes."""
    receiver = plain_receiver(link, iterations)
    return receiver.receive(samples) + receiver.finish()
