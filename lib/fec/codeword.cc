// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/codeword.h"

#include "kernels/viterbi.h"

#include <boost/endian/conversion.hpp>

namespace gr::diffmimo
{

namespace
{

/// A polynomial in D, whose bit i is the tap of D^i, times a history whose bit 0 is the newest.
template <unsigned Taps>
uint32_t filtered(uint64_t history)
{
    uint64_t sum = 0;
    for (int age = 0; age < 7; ++age)
        sum ^= ((Taps >> age) & 1) != 0 ? history >> age : 0;
    return uint32_t(sum);
}

} // namespace

bool read_codeword(const int8_t* pairs, size_t runs, uint8_t* bytes)
{
    // For x from -127 up, the top bit of (x without its sign bit) + 127, and not of x, is x > 0.
    constexpr uint64_t low_bits = 0x7f7f7f7f7f7f7f7f;
    // Multiplying by this gathers the top bits of bytes 0, 2, 4 and 6 in the top four bits.
    constexpr uint64_t gather = 1ULL << 56 | 1ULL << 39 | 1ULL << 22 | 1ULL << 5;
    constexpr uint64_t even_tops = 0x0080008000800080;
    uint64_t a = 0;
    uint64_t b = 0;
    for (size_t run = 0; run < runs; ++run, bytes += sizeof(uint32_t)) {
        for (size_t step = 0; step < codeword_run; step += 4, pairs += 8) {
            const uint64_t soft =
                boost::endian::load_little_u64(reinterpret_cast<const unsigned char*>(pairs));
            const uint64_t ones = ((soft & low_bits) + low_bits) & ~soft;
            a = a << 4 | (ones & even_tops) * gather >> 60;
            b = b << 4 | (ones >> 8 & even_tops) * gather >> 60;
        }
        if (filtered<kernels::generator_b>(a) != filtered<kernels::generator_a>(b))
            return false;
        boost::endian::store_big_u32(bytes, filtered<0b10100>(a) ^ filtered<0b11111>(b));
    }
    return true;
}

} // namespace gr::diffmimo
