// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/delay_domain.h"
#include "detect/tracking/tap_filters.h"

namespace gr::diffmimo
{

/// Tracks the channel on all carriers together. It holds the state of each link's taps, and updates
/// them with the gains of tap_filters.
class tap_tracker
{
public:
    tap_tracker(const std::vector<int>& bins, int rx_antennas, int tx_antennas, int word_slots);

    /// Forgets what has been learnt about the Doppler spread.
    void restart() { d_filters.restart(); }

    /// Replaces `estimate`, whose entries have errors of this variance, by its Wiener-filtered
    /// form. `weights`, from 0 to 1, say how far each carrier is to be trusted.
    void acquire(lane_matrix& estimate, float variance, const float* weights);

    /// Where each word adds its D (S E_1)^H, times innovation_scale() and its carrier's weight.
    lane_matrix& innovations() { return d_innovations; }
    float innovation_scale() const
    {
        return d_sounding_words / float(d_delays.taps() * d_filters.interval());
    }

    /// Ends a word whose D has entries of this variance. Once enough words are in, `estimate`
    /// becomes the prediction for the next ones.
    void end_word(float variance, lane_matrix& estimate);

    float alpha() const { return 1 - d_filters.mean_gain(); }

private:
    void update(float variance, lane_matrix& estimate);

    delay_domain d_delays;
    int d_rx_antennas;
    float d_sounding_words;
    tap_filters d_filters;
    lane_matrix d_state;
    lane_matrix d_innovations;
    lane_matrix d_measured;
    planes d_sums;
    int d_words = 0;
    float d_variance_sum = 0;
};

} // namespace gr::diffmimo
