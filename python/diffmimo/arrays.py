# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem on NumPy arrays, without a flowgraph."""
import array
import operator
from typing import Any, Iterable, Iterator, Mapping, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import DEFAULT_ITERATIONS, link_config

Bytes = Union[bytes, bytearray, memoryview, "array.array[int]", NDArray[np.uint8]]


class packet(dict[str, Any]):
    """A packet that passed its CRC: `payload`, and the metadata that a receiver's PDU has.

    Each can be read as an attribute or as a key: packet.snr_db or packet["snr_db"].
    """

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"a packet has no {name}; it has {', '.join(self)}")
        return self[name]


def check_link(link: object) -> None:
    if not isinstance(link, link_config):
        raise TypeError(f"link must be a link_config, such as link_config('2x2'), not "
                        f"{type(link).__name__}")


def whole(name: str, value: Any) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}") from None
    if abs(number) >= 1 << 31:
        raise ValueError(f"{name} is out of range: {number}")
    return number


def view_of(payload: Any) -> Optional[memoryview]:
    try:
        return memoryview(payload)
    except (TypeError, ValueError):
        return None


def checked_payload(payload: object) -> memoryview:
    view = view_of(payload)
    if view is not None and view.ndim and view.itemsize == 1:
        return view
    advice = ("text with encode()" if isinstance(payload, str) else
              "an array with tobytes()" if view is not None and view.ndim else
              "a list of numbers with bytes()")
    raise TypeError(f"a payload must be bytes, not {type(payload).__name__}; convert {advice}")


def each_payload(payloads: Any, mode: int) -> Iterator[tuple[memoryview, int]]:
    """A flat array is one payload, as bytes is, unless it holds strings or objects."""
    view = view_of(payloads)
    is_flat = view is not None and view.ndim == 1 and view.format[-1] not in "sO"
    is_one = is_flat or isinstance(payloads, (str, memoryview, Mapping))
    for each in [payloads] if is_one or not np.iterable(payloads) else payloads:
        if not isinstance(each, Mapping):
            yield checked_payload(each), mode
        elif "payload" in each:
            yield checked_payload(each["payload"]), each.get("mode", mode)
        else:
            raise ValueError("a packet that is a dict needs the key 'payload'")


def modulate(link: link_config, payloads: Union[Bytes, Iterable[Union[Bytes, Mapping[str, Any]]]],
             pad: int = 32, user: int = 0, mode: int = 0) -> NDArray[np.complex64]:
    """The bursts of one payload or of several, as an array (tx_antennas, samples).

    A payload is bytes, or an array of bytes; the rows of a matrix are one each.
    Each burst has `pad` zeros at both ends. In an uplink they are the rounds of `user`, unpadded.
    `mode` is one of link.modes(). To give a packet its own, pass {"payload": ..., "mode": ...}.
    """
    check_link(link)
    link.burst_samples(1, whole("mode", mode))  # refuses a mode that does not exist
    sender = _native.plain_transmitter(link, whole("pad", pad), whole("user", user))
    bursts = [sender.send(payload, whole("mode", own))
              for payload, own in each_payload(payloads, mode)]
    return np.concatenate([np.zeros((link.tx_antennas, 0), np.complex64), *bursts], axis=1)


class plain_receiver:
    """Takes a stream of samples in pieces of any size. The packets do not depend on the cuts."""

    def __init__(self, link: link_config, iterations: int = DEFAULT_ITERATIONS) -> None:
        check_link(link)
        self._antennas = link.rx_antennas
        self._receiver = _native.plain_receiver(link, whole("iterations", iterations))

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
        return dict(self._receiver.stats(whole("user", user)))


def demodulate(link: link_config, samples: ArrayLike,
               iterations: int = DEFAULT_ITERATIONS) -> list[packet]:
    """The packets in an array (rx_antennas, samples), each after at most `iterations` passes."""
    receiver = plain_receiver(link, iterations)
    return receiver.receive(samples) + receiver.finish()
