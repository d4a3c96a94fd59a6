# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter in NumPy that follows docs/air-format.md, for DUC with the dense basis and the
ladder's modes."""
import binascii
import functools
import math
import zlib

import numpy as np

FECS = {"none": None, "1/2": "11", "2/3": "1110", "3/4": "111001"}
LADDER_FECS = {"1/2": "11", "2/3": "1110", "3/4": "111001", "5/6": "1110011001"}


@functools.cache
def sequence(count):
    bits = [int(bit) for bit in "001110101011000"]
    while len(bits) < count:
        bits.append(bits[-14] ^ bits[-15])
    return np.array(bits[:count], np.uint8)


def convolve(bits, kept, generators=(0o133, 0o171)):
    if kept is None:
        return bits
    outputs = [np.convolve(bits, [int(tap) for tap in f"{g:b}"]) % 2 for g in generators]
    coded = np.stack(outputs, axis=1).ravel()
    return coded[np.resize([flag == "1" for flag in kept], len(coded))]


def field(value, width):
    return [(value >> shift) & 1 for shift in reversed(range(width))]


def header(config, mode, fec, length, number):
    texts = (str(config.frame_slots), config.code, config.basis)
    return coded_header(1, mode, list(FECS).index(fec), length, number, config.tx_antennas - 1,
                        config.slots - 1, *(zlib.crc32(text.encode()) for text in texts))


def coded_header(*values):
    bits = sum(map(field, values, (4, 4, 4, 16, 16, 8, 8, 7, 10, 5)), [])
    bits += field(binascii.crc_hqx(np.packbits(bits).tobytes(), 0xFFFF), 16)
    return convolve(bits, "11")


def lead_of(config, gains, sequences, coded, header_slots, stagger):
    carriers, bins = config.carriers, carrier_bins(config)
    spread = 2.0 * sequence(16384 + carriers)[16384:] - 1
    slots = [sign * spread * np.exp(2j * np.pi * bins * slot * config.cp / config.fft)
             for slot, sign in enumerate([*gains, *(2.0 * sequences.reshape(-1, carriers) - 1)])]

    for places in np.arange(header_slots * carriers).reshape(-1, carriers):
        levels = 2.0 * coded[19 * (places + stagger * (places // 208)) % 208] - 1
        slots.append((levels + 1j * np.roll(levels, carriers // 2 | 1)) / math.sqrt(2))
    owner = np.arange(carriers) % config.tx_antennas
    return [slot * (owner == np.arange(config.tx_antennas)[:, None]) for slot in slots]


def short_lead(config, coded):
    """The slots of air format 1's lead, for the 208 bits that header() gives."""
    return lead_of(config, [1, 1, -1], sequence(config.carriers), coded,
                   math.ceil(208 / config.carriers), 0)


def sturdy_lead(config, coded):
    """Those of air format 2's."""
    carriers = config.carriers
    prime = next((n for n in range(5, 61) if all(n % d for d in range(2, n))
                  and n * carriers**2 >= 512 * config.fft), 61)
    gains = np.cumprod([1] + [1 if pow(i, prime // 2, prime) == 1 else -1 for i in range(1, prime)])
    extra = math.ceil(104 / carriers)
    header_slots = math.ceil(312 * (prime + extra + 10) / ((prime + extra) * carriers))
    return lead_of(config, gains, sequence(8192 + extra * carriers)[8192:], coded, header_slots, 9)


def lead(config, length, number, fec=None):
    return short_lead(config, header(config, 0, fec or config.fec, length, number))


def scrambled(payload, number):
    data = np.frombuffer(payload + zlib.crc32(payload).to_bytes(4, "big"), np.uint8)
    key = np.packbits(sequence(8 * 32767))
    return np.unpackbits(data ^ key[(257 * number + np.arange(len(data))) % 32767])


def word_bits(config, payload, number, per_word):
    """As [word, carrier, place]."""
    carriers = config.carriers
    coded = convolve(scrambled(payload, number), FECS[config.fec])
    width = carriers * per_word
    words = math.ceil(len(coded) / width)
    stride = next(a for a in range(38 * carriers // 100, carriers) if math.gcd(a, carriers) == 1)
    row, column = np.divmod(np.arange(words * width), width)
    bits = np.zeros((words, carriers, per_word), int)
    bits[(row + column) % words, column * stride % carriers,
         (column % carriers + column // carriers) % per_word] = np.resize(coded, words * width)
    return bits


def as_numbers(bits):
    return bits @ (1 << np.arange(bits.shape[-1])[::-1])


def labels(config, payload, number):
    return as_numbers(word_bits(config, payload, number, config.bits_per_word))


def body(config, words):
    antennas, order = config.tx_antennas, 1 << config.bits_per_word
    factors = np.array(config.code.split("u=")[1].split("/"), int)
    basis = np.fft.fft(np.eye(antennas), norm="ortho")
    per_frame = (config.frame_slots -
                 antennas) // config.slots if config.frame_slots else len(words)
    for first in range(0, len(words), per_frame):
        for slot in range(antennas):
            yield basis[:, (slot + np.arange(config.carriers)) % antennas]
        for state in np.cumsum(words[first:first + per_frame], axis=0):
            for slot in range(config.slots):
                yield np.exp(2j * np.pi * np.outer(factors, state) / order) * basis[:, [slot]]


def carrier_bins(config):
    bins = np.arange(config.carriers) - config.carriers // 2
    return bins + (bins >= 0)


def burst(config, payload, number):
    return samples(config, [*lead(config, len(payload), number),
                            *body(config, labels(config, payload, number))])


def shuffled(bits):
    places, random = list(range(len(bits))), 1
    for count in range(len(bits), 1, -1):
        random = (1664525 * random + 1013904223) % 2**32
        other = random * count // 2**32
        places[count - 1], places[other] = places[other], places[count - 1]
    return bits[np.argsort(places)]


def from_gray(bits):
    return as_numbers(np.cumsum(bits, axis=-1) % 2)


def stream_symbols(label_bits):
    """From [word, carrier, stream, place] to [word, carrier, stream], each of unit power."""
    width, parities = label_bits.shape[-1], np.cumsum(label_bits, axis=0, dtype=int) % 2
    if width == 1:
        return 1 - 2 * parities[..., 0]
    quadrants = np.cumsum(from_gray(label_bits[..., :2].astype(int)), axis=0) % 4
    real, imaginary = (2 * from_gray(half) + 1 for half in np.split(parities[..., 2:], 2, axis=-1))
    return 1j**quadrants * (real + 1j * imaginary) / math.sqrt(2 * (2**width - 1) / 3)


def ladder_burst(config, payload, number, mode, streams, bits, fec):
    carriers, antennas = config.carriers, np.arange(config.tx_antennas)[:, None]
    sturdy = streams == 1 and bits <= 2
    fields = coded_header(2, mode, 4 + list(LADDER_FECS).index(fec), len(payload), number,
                          config.tx_antennas - 1, streams - 1, 0, bits, 0)
    coded = convolve(scrambled(payload, number), LADDER_FECS[fec], (0o15, 0o17))
    width = carriers * streams * bits
    least = len(coded) + max(0, 8192 - len(coded)) // 16
    on_air = shuffled(np.resize(coded, math.ceil(least / width) * width))
    words = stream_symbols(on_air.reshape(-1, carriers, streams, bits)).swapaxes(1, 2)
    reference = [np.exp(-2j * np.pi * np.outer(range(streams), slot + np.r_[:carriers]) / streams)
                 for slot in range(4 if sturdy else streams)]
    turns = np.exp(-2j * np.pi * (antennas // streams) * carrier_bins(config) / (carriers + 1))
    return samples(config, [*(sturdy_lead if sturdy else short_lead)(config, fields),
                            *(slot[antennas[:, 0] % streams] * turns / math.sqrt(len(antennas))
                              for slot in [*reference, *words])])


def samples(config, slots):
    carriers, slots = config.carriers, np.array(slots)
    amplitude = 0.2 * math.sqrt(min(config.tx_antennas, 4) / carriers)
    chirp = np.exp(1j * np.pi * np.arange(carriers) ** 2 / carriers)
    times = np.arange(-config.cp, config.fft)
    tones = np.exp(2j * np.pi * np.outer(carrier_bins(config), times) / config.fft)
    sent = np.concatenate(amplitude * chirp * slots @ tones, axis=1)
    return sent.real.clip(-1, 1) + 1j * sent.imag.clip(-1, 1)
