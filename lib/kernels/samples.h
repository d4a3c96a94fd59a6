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

/// out = in * scale, rounded, with a magnitude from 1 to `limit`. 0 stays 0, and what copy_finite()
/// drops gives 0.
void quantise(const float* in, size_t count, float scale, int limit, int8_t* out);

/// The sum of |in - offset|^2.
float energy_about(const cfloat* in, const cfloat& offset, int count);

/// The sum of the magnitudes of the finite values.
double sum_magnitudes(const float* in, size_t count);

} // namespace gr::diffmimo::kernels
