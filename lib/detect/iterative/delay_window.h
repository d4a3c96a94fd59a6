// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_map.h"

namespace gr::diffmimo
{

/// Keeps the part of a frequency response that echoes within a window of delays can cause, whether
/// they fall on samples or between them.
///
/// Echoes spread evenly over W samples about 0 give the carriers in bins b and c the correlation
/// R = sinc(W (b - c) / F), and the filter is Wiener's, R (R + e I)^-1. A wide band is filtered in
/// parts, which keeps the cost in proportion to the carriers.
class delay_window
{
public:
    /// The window is the prefix and `extra_samples` after it.
    delay_window(const carrier_map& map, double extra_samples);

    /// The phase from one carrier to the next at the window's middle, to be taken out first.
    float middle_tilt() const { return d_middle_tilt; }

    /// By how much the filter raises the ratio of signal to noise.
    double gain() const { return d_gain; }

    /// out = base + scale times the filtered `in`, for `count` planes.
    void apply(int count, const float* in, float scale, const float* base, float* out) const;

private:
    struct band {
        int first_lane;
        int lanes;
        size_t filter;
    };

    float d_middle_tilt;
    double d_gain;
    std::vector<band> d_bands;
    std::vector<aligned_vector<float>> d_filters;
};

} // namespace gr::diffmimo
