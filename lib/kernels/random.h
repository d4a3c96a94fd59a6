// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <array>
#include <cstdint>

namespace gr::diffmimo::kernels
{

/// One xoshiro128++ generator (Blackman and Vigna) for each lane of a tile, so that every SIMD
/// target draws the same integers.
using random_state = std::array<uint32_t, size_t{4} * tile_lanes>;

/// Writes `tiles` tiles of uniform 32-bit integers.
void random_integers(random_state& state, size_t tiles, uint32_t* out);

/// Writes 2 * `pairs` tiles of independent normal values with this standard deviation.
void random_normals(random_state& state, size_t pairs, float deviation, float* out);

} // namespace gr::diffmimo::kernels
