// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo::kernels
{

/// A value and its slope for each of many parameters, which share one Kalman filter's gains.
struct track_state {
    float* value;
    float* slope;
};

/// One step of that filter, over `size` parameters in whole tiles:
///
///     innovation = measured - (from.value + elapsed from.slope)
///     to = (from.value + elapsed from.slope, from.slope) + gain innovation
///
/// Returns the innovations' energy, and keeps them if `innovation` is not null.
float filter_step(size_t size, const track_state& from, float elapsed, const float* measured,
                  const float* gain, const track_state& to, float* innovation);

/// One step back of the smoother, whose adjoint is r:
///
///     r = (r.value, r.slope + elapsed r.value)
///     state += covariance r
///     r.value += innovation / innovation_variance - gain . r
struct smoother_gains {
    float elapsed;
    float covariance[3]; ///< of the filtered value, of value and slope, and of the slope
    float gain[2];
    float inverse_variance;
};

void smoother_step(size_t size, const smoother_gains& given, const float* innovation,
                   const track_state& adjoint, const track_state& state);

/// out = base + scale A in, across the `lanes` lanes of each of `count` planes, an even number.
/// A is real and symmetric, with its rows in whole tiles.
void filter_across_lanes(const float* rows, int lanes, int count, const float* in, float scale,
                         const float* base, float* out);

} // namespace gr::diffmimo::kernels
