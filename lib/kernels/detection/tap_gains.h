// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/taps.h"

/// The recursions of the Kalman filters that detect/tracking/tap_filters.h describes. A lane is a
/// delay.
namespace gr::diffmimo::kernels
{

/// The planes of what is believed of each delay.
namespace tap_belief
{
enum : int {
    power,
    value, ///< this and the next two are the covariance of the errors in value and rate
    cross,
    rate,
    count
};
}

/// Starts from taps whose mean square is `share` times the power in `sums`, and which are `age`
/// words old. The value gains become Wiener's.
void start_taps(const planes& sums, float share, float noise, float motion, float age,
                planes& beliefs, planes& steps);

struct tap_plan {
    float noise;  ///< variance of an innovation
    float words;  ///< until the next one
    float wander; ///< of the rate in that time, for a tap of power 1
    float surer;  ///< by how much the inverse of the rate's prior variance has grown, likewise
};

/// One step of the Riccati recursion. Returns the sum of the value gains.
float plan_taps(tap_plan plan, planes& beliefs, planes& steps);

struct tap_totals {
    float lag = 0;   ///< of all delays together, in standard deviations from -3 to 3
    float power = 0; ///< their sum
    float doubt = 0; ///< the largest variance of a value
};

/// Learns from the sums of a step whose innovations had the variance `noise`.
tap_totals learn_taps(const planes& sums, float share, float noise, planes& beliefs);

} // namespace gr::diffmimo::kernels
