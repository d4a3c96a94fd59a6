// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/word_table.h"

/// The inner loops of the search over a code of blocks and patterns, one lane per carrier.
namespace gr::diffmimo::kernels
{

/// A part W of a word, as a list of its entries.
struct part_entry {
    int32_t row;
    int32_t slot;
    cfloat value;
};

/// For each part, three planes: tr((G W)^H Y), real and imaginary, and |G W|^2. Parts have
/// `entries` entries each, in order of slot.
void correlate_parts(const lane_matrix& estimate, const lane_matrix& received,
                     const std::vector<part_entry>& parts, int entries, int tile, planes& out);

/// Adds up each pattern's costs, for one tile. `costs` has plane block * blocks + block row.
/// `lowest` gets the least total and then its pattern. Unless it has only those two planes, it goes
/// on with the least total that uses each cost, and with each pattern bit 0 and 1, lowest bit
/// first.
void total_patterns(const planes& costs, const std::vector<int32_t>& patterns, int blocks,
                    planes& lowest);

} // namespace gr::diffmimo::kernels
