// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// The inner loops of the search for preambles. A block is a quarter of the FFT length, and a
/// multiple of 4 samples.
namespace gr::diffmimo::kernels
{

constexpr int blocks_per_period = 4;

/// Blocks before the newest that flip_scores() reads.
constexpr int scan_history = 3 * blocks_per_period - 1;

/// Sums over each block of one antenna, with the block's mean taken out.
struct block_sums {
    float* real;   ///< of x[i] conj(x[i - FFT length])
    float* imag;   ///< likewise
    float* energy; ///< |x[i]|^2
};

/// Reads `blocks` blocks from `samples` on, and one FFT length before them.
void sum_blocks(const cfloat* samples, int block_length, int blocks, block_sums sums);

/// scores[b] += |C1 - C2|^2 / E^2, where C2 is the correlation over the period that ends with block
/// b, C1 over the period before, and E the energy in both. Reads `scan_history` entries before
/// the first, and works in whole tiles. The score is at least half of what it would be with each
/// block normalised by its own energy, which a pulse or a gain step cannot drown.
///
/// Also writes to `real` and `imag` the correlation coefficient: C2 over its two periods' mean
/// energy.
void flip_scores(block_sums sums, int blocks, float* scores, float* real, float* imag);

/// A term of match_pattern().
struct pattern_tap {
    int blocks_ago;
    float weight;
};

/// Of several antennas' matches m[b], the sum and the largest |m[b]|^2.
struct pattern_matches {
    float* real;
    float* imag;
    float* largest;
};

/// Takes in m[b] = sum over the taps of weight z[b - blocks_ago], in whole tiles.
void match_pattern(const float* real, const float* imag, const std::vector<pattern_tap>& taps,
                   int blocks, pattern_matches matches);

/// One antenna's samples as (x - offset) * gain, with each part held within +-ceiling.
struct limited_samples {
    const cfloat* samples;
    cfloat offset;
    float gain;
    float ceiling;
};

/// Adds weight * x[i + lag] conj(x[i]) and weight times their mean energy, for each i below
/// `count`. `sums` has room for whole tiles.
void add_lag_products(const limited_samples& x, int lag, int count, float weight, block_sums sums);

} // namespace gr::diffmimo::kernels
