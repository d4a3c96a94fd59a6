// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// The inner loops of tracking a channel's taps.
namespace gr::diffmimo::kernels
{

/// Writes one entry of every lane, in whole tiles.
void store_entry(const lane_matrix& values, int row, int column, cfloat* lanes);

/// Arrays with one value for each real and each imaginary part of the taps, in whole tiles.
struct tap_arrays {
    const float* value_gain;
    const float* rate_gain;
    float* value;
    float* rate;
    float* recent; ///< the past innovations, as much as `value` still holds of each
    float* power;  ///< sums the squares of `value` over links
};

struct innovation_sums {
    float agreement = 0; ///< of the innovations with `recent`
    float recent_energy = 0;
};

/// Corrects value and rate by the innovation, then steps the value on and copies it to `predicted`.
void track_taps(const float* innovation, int count, const tap_arrays& taps, float* predicted,
                innovation_sums& sums);

} // namespace gr::diffmimo::kernels
