// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/delay_domain.h"

namespace gr::diffmimo
{

/// Tracks all carriers together, through the value and the rate of change of each tap.
///
/// Every delay has one Kalman filter, shared by all links, whose process noise is the power at that
/// delay times one figure for motion. The powers are learnt from the taps, so delays without echoes
/// take in no noise. The motion is raised while innovations agree with the recent ones, which means
/// that the filters lag, and lowered while they disagree.
class tap_tracker
{
public:
    tap_tracker(const std::vector<int>& bins, int rx_antennas, int tx_antennas, int word_slots);

    /// Forgets what has been learnt about motion.
    void restart();

    /// Replaces `gains`, each of which has an error of this variance, by the best smooth ones.
    void acquire(lane_matrix& gains, float variance);

    /// What each step must be multiplied by.
    float step_scale() const { return d_words_per_look / float(d_delays.taps()); }

    /// `steps` are D (S E_1)^H, scaled, and `variance` is that of the entries of D. Writes the
    /// gains expected for the next word. Returns the share of D that was taken in, which is 1 -
    /// alpha.
    float update(const lane_matrix& steps, float variance, lane_matrix& gains);

private:
    /// A delay's power, and the covariance of the errors in its value and rate.
    struct belief {
        float power = 0;
        float value = 0;
        float cross = 0;
        float rate = 0;
    };

    void learn_powers(const lane_matrix& misses, float noise, bool first);
    float choose_gains(float noise);
    void adapt_motion(float evidence);
    float* link_array(std::vector<float>& array, int link)
    {
        return &array[size_t(2) * link * d_delays.taps()];
    }

    delay_domain d_delays;
    int d_rx_antennas;
    int d_links;
    float d_words_per_look; ///< M / T: a word sees the channel in T of its M directions
    float d_first_motion;
    float d_motion;
    std::vector<belief> d_beliefs;
    std::vector<float> d_value;
    std::vector<float> d_rate;
    std::vector<float> d_recent;
    std::vector<float> d_value_gain;
    std::vector<float> d_rate_gain;
    std::vector<float> d_power;
    lane_matrix d_measured;
};

} // namespace gr::diffmimo
