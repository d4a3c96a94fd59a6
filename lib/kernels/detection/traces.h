// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

/// The exhaustive search over a diagonal code when the channel is seen only in other words, one
/// lane per carrier.
namespace gr::diffmimo::kernels
{

enum class trace_part { real, magnitude, square };

/// costs[w] = -weight * that part of the sum over m of products[m] words[w][m].
void trace_costs(const lane_matrix& products, const cfloat* words, trace_part part, float weight,
                 planes& costs);

/// Where the pair of blocks i < j is kept.
constexpr int pair_index(int i, int j) { return j * (j - 1) / 2 + i; }

constexpr int max_window = 12;

/// A sequence of `words` words costs the sum over pairs of blocks of costs[pair][the sum of the
/// words between them]. lowest[t][w] is the least cost of any whose word t is w.
void sequence_costs(const planes* costs, int words, planes* lowest);

/// The first plane that is lowest.
void lowest_planes(const planes& costs, int32_t* best);

/// out = now conj(before), entry by entry, with the square root of its magnitude.
void second_difference(const lane_matrix& now, const lane_matrix& before, lane_matrix& out);

} // namespace gr::diffmimo::kernels
