// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo::kernels
{

/// Samples that fir_add() may read and write past `count`.
constexpr int fir_overrun = 4 * tile_lanes;

/// Samples with the real and the imaginary parts in separate arrays.
struct split_samples {
    float* real;
    float* imag;

    split_samples operator+(ptrdiff_t offset) const { return {real + offset, imag + offset}; }
};

/// out[i] += sum over l of taps[l] in[i - l]. Reads `tap_count - 1` samples before the first.
void fir_add(split_samples in, const cfloat* taps, int tap_count, int count, split_samples out);

} // namespace gr::diffmimo::kernels
