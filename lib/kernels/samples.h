// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

/// Element-wise loops over interleaved samples. An element's result does not depend on where it
/// falls in a call, so a stream gives the same bits however it is cut. Buffers do not overlap.
namespace gr::diffmimo::kernels
{

/// out = in, with 0 for any part that is NaN, infinite or beyond 1e16.
void copy_finite(const cfloat* in, int count, cfloat* out);

/// out = in, with each part held within [-1, 1].
void copy_clipped(const cfloat* in, int count, cfloat* out);

/// out = (in - offset) * table * gain.
void mix(const cfloat* in, const cfloat& offset, const cfloat* table, const cfloat& gain, int count,
         cfloat* out);

/// Factors that are used many times, laid out for a product with one shuffle:
/// x f = x Re(f) + (j x) Im(f).
struct mixer_table {
    explicit mixer_table(int count)
        : along(2 * size_t(tiles_for(count)) * tile_lanes), across(along)
    {
    }

    void set(size_t index, cfloat value)
    {
        along[2 * index] = along[2 * index + 1] = value.real();
        across[2 * index] = -value.imag();
        across[2 * index + 1] = value.imag();
    }

    aligned_vector<float> along;
    aligned_vector<float> across;
};

/// out = table * turn.
void turn_table(const mixer_table& table, const cfloat& turn, mixer_table& out);

/// As mix() with a real gain, in half the operations.
void mix_by(const cfloat* in, const cfloat& offset, const mixer_table& table, float gain, int count,
            cfloat* out);

/// out = in * scale, rounded, with a magnitude from 1 to `limit`. 0 stays 0, and what copy_finite()
/// drops gives 0.
void quantise(const float* in, size_t count, float scale, int limit, int8_t* out);

struct sample_power {
    float mean; ///< of |x|^2
    float peak; ///< the largest square of a real or imaginary part
};

/// Of x = in - offset.
sample_power power_about(const cfloat* in, const cfloat& offset, int count);

/// The sum of the magnitudes of the finite values.
double sum_magnitudes(const float* in, size_t count);

} // namespace gr::diffmimo::kernels
