# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter in NumPy that follows docs/air-format.md, for DUC with the dense basis."""
import binascii
import math
import zlib

import numpy as np

FECS = {"none": None, "1/2": "11", "2/3": "1110", "3/4": "111001"}


def sequence(count):
    bits = [int(bit) for bit in "001110101011000"]
    while len(bits) < count:
        bits.append(bits[-14] ^ bits[-15])
    return np.array(bits[:count], np.uint8)


def convolve(bits, kept):
    if kept is None:
        return bits
    outputs = [np.convolve(bits, [int(tap) for tap in f"{g:07b}"]) % 2 for g in (0o133, 0o171)]
    coded = np.stack(outputs, axis=1).ravel()
    return coded[np.resize([flag == "1" for flag in kept], len(coded))]


def field(value, width):
    return [(value >> shift) & 1 for shift in reversed(range(width))]


def header(config, mode, fec, length, number):
    texts = (str(config.frame_slots), config.code, config.basis)
    values = (1, mode, list(FECS).index(fec), length, number, config.tx_antennas - 1,
              config.slots - 1, *(zlib.crc32(text.encode()) for text in texts))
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


def word_bits(config, payload, number, per_word):
    """As [word, carrier, place]."""
    carriers = config.carriers
    data = np.frombuffer(payload + zlib.crc32(payload).to_bytes(4, "big"), np.uint8)
    key = np.packbits(sequence(8 * 32767))
    coded = convolve(np.unpackbits(data ^ key[(257 * number + np.arange(len(data))) % 32767]),
                     FECS[config.fec])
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


def samples(config, slots):
    carriers, slots = config.carriers, np.array(slots)
    amplitude = 0.2 * math.sqrt(min(config.tx_antennas, 4) / carriers)
    chirp = np.exp(1j * np.pi * np.arange(carriers) ** 2 / carriers)
    times = np.arange(-config.cp, config.fft)
    tones = np.exp(2j * np.pi * np.outer(carrier_bins(config), times) / config.fft)
    sent = np.concatenate(amplitude * chirp * slots @ tones, axis=1)
    return sent.real.clip(-1, 1) + 1j * sent.imag.clip(-1, 1)
