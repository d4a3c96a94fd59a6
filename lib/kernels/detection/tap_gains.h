// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/taps.h"

/// The covariance recursions of the Kalman filters that detect/tracking/tap_filters.h describes, in
/// its symbols. A lane is a delay, and `share` is 1 / the number of links in `sums`.
namespace gr::diffmimo::kernels
{

/// The planes of each delay's model: its power p, and the error covariance P of (h, r).
namespace tap_model
{
enum : int { power, p_hh, p_hr, p_rr, count };
}

/// Starts from taps that were measured `age` words ago. The value gains become Wiener's.
void start_taps(const planes& sums, float share, float noise, float doppler, float age,
                planes& model, planes& gains);

struct riccati_inputs {
    float noise;            ///< R
    float words;            ///< n, until the next update
    float process_noise;    ///< q n / p
    float rate_information; ///< by how much 1 / w^2 has grown since the last step
};

/// Updates and predicts P, and writes the gains. Returns the sum of the value gains.
float riccati_step(riccati_inputs inputs, planes& model, planes& gains);

struct tap_totals {
    float correlation = 0;      ///< of all innovations with the recent ones, in standard deviations
    float power = 0;            ///< the sum of p
    float largest_variance = 0; ///< of P_hh
};

/// Learns p from the sums of an update with R = `noise`, and inflates P where a filter lags.
tap_totals adapt_taps(const planes& sums, float share, float noise, planes& model);

} // namespace gr::diffmimo::kernels
