// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/iterative/odds.h"

namespace gr::diffmimo::kernels
{

/// The generators of the K = 4 code, 15 and 17 in octal, with the newest bit at bit 0.
constexpr unsigned short_generator_a = 0xb;
constexpr unsigned short_generator_b = 0xf;

/// A trellis that is cut into windows of equal length, so that each SIMD lane can take one.
///
/// Odds lie in two rows for each step of a window, one for each coded bit. A row has a tile of
/// padding and then a value for each window. The padding's last value is read as the window before
/// the first, and the first value of the next row's padding as the window after the last.
struct bcjr_windows {
    int memory = 6; ///< K - 1: 6 or 3
    int steps = 0;  ///< in a window: a multiple of 8, from warm_up on
    int count = 0;  ///< a multiple of tile_lanes

    /// Steps of its neighbours that a window runs through first, to learn the states at its ends.
    int warm_up = 0;

    size_t row() const { return size_t(count) + tile_lanes; }
    size_t values() const { return size_t{2} * steps * row() + tile_lanes; }
    size_t scratch() const { return (size_t(steps) + 3) * tile_lanes << memory; }
    size_t place(int step, int bit) const
    {
        return (2 * (step % steps) + bit) * row() + tile_lanes + step / steps;
    }
};

/// The BCJR algorithm for a convolutional code of rate 1/2: Bahl, Cocke, Jelinek and Raviv,
/// "Optimal Decoding of Linear Codes for Minimizing Symbol Error Rate".
///
/// Writes each coded bit's extrinsic odds, and in bytes[step / 8][window] the likelier value of the
/// data bit that came `memory` steps before each step. Returns the sum of 4 P(0) P(1) over the
/// extrinsic values, which falls from their number to 0 as they become sure.
float outer_bcjr(const bcjr_windows& windows, const float* odds, float* scratch, float* extrinsic,
                 int32_t* bytes);

} // namespace gr::diffmimo::kernels
