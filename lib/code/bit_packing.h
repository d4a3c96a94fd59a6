// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

namespace gr::diffmimo
{

/// Between the bits of one word's time and the label of each carrier.
///
/// A number of words that is no power of two carries no whole number of bits. The labels of `group`
/// neighbouring carriers are then the digits of one number, the first being the most significant,
/// and that carries as many bits as fit. The last group may be smaller.
struct bit_packing {
    int64_t order = 2; ///< words in the code
    int group = 1;

    /// The most words whose number still fits in an integer.
    static int largest_group(int order);

    /// The smallest group that carries 99 % of log2(order) bits a word, or else the best.
    static int usual_group(int order);

    /// Whether each word has bits of its own.
    bool whole() const { return (order & (order - 1)) == 0; }

    /// The bits that this many carriers send together.
    int width(int carriers) const;

    /// Bits are one to a byte, most significant first.
    void pack(const uint8_t* bits, std::vector<int32_t>& labels) const;
    void unpack(const std::vector<int32_t>& labels, uint8_t* bits) const;

    /// Max-log soft bits from `scale` times the cost of each label, over the numbers that differ
    /// from the `best` in one digit at most.
    void soft_bits(const planes& costs, const int32_t* best, const float* scale, int carriers,
                   float* bits) const;
};

} // namespace gr::diffmimo
