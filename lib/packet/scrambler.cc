// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/scrambler.h"

#include <algorithm>
#include <vector>

namespace gr::diffmimo
{

namespace
{

constexpr size_t key_period = 32767;

/// Eight periods of the bits, which make one period of bytes.
const std::vector<uint8_t>& key_bytes()
{
    static const auto key = [] {
        // The preamble uses the first K bits; this start keeps their sidelobes low for small K.
        unsigned window = 0b001110101011000;
        std::vector<uint8_t> bytes(key_period);
        for (size_t bit = 0; bit < 8 * key_period; ++bit) {
            const unsigned oldest = (window >> 14) & 1;
            bytes[bit / 8] |= uint8_t(oldest << (7 - bit % 8));
            window = 2 * window + (oldest ^ ((window >> 13) & 1));
        }
        return bytes;
    }();
    return key;
}

} // namespace

bool scrambler_bit(int index) { return ((key_bytes()[index / 8] >> (7 - index % 8)) & 1) != 0; }

void scramble(uint8_t* bytes, size_t count, int sequence)
{
    const uint8_t* key = key_bytes().data();
    for (size_t place = 257 * size_t(sequence) % key_period; count > 0; place = 0) {
        const size_t run = std::min(count, key_period - place);
        for (size_t i = 0; i < run; ++i)
            bytes[i] ^= key[place + i];
        bytes += run;
        count -= run;
    }
}

} // namespace gr::diffmimo
