// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading.h"

namespace gr::diffmimo
{

enum class disturbance_kind { tone, pulse, step };

/// One item of the setting `interference`. Times are in samples.
struct disturbance {
    static constexpr int64_t forever = int64_t{1} << 62;

    disturbance_kind kind = disturbance_kind::tone;
    double level_db = 0;
    int first_antenna = 0;
    int antennas = 0;

    /// It is on for `length` from `start`, and again after each `period`.
    int64_t start = 0;
    int64_t length = forever;
    int64_t period = forever;
    bool in_each_burst = false; ///< whether `start` counts from each burst's first sample

    /// Of a tone, in carrier spacings: its centre, and how far it swings either way.
    double freq = 0;
    double wander = 0;
    double wander_period = 1;
};

/// Reads "tone:freq=10.5+pulse:period=5000". Gain steps come last in the result, as they act on
/// all the rest.
std::vector<disturbance> parse_disturbances(const std::string& text, const channel_shape& shape);

} // namespace gr::diffmimo
