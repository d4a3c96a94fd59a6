// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/delay_domain.h"
#include "detect/tracking/tap_filters.h"

namespace gr::diffmimo
{

/// Tracks the channel on all carriers together, through the taps of each link.
class tap_tracker
{
public:
    tap_tracker(const std::vector<int>& bins, int rx_antennas, int tx_antennas, int word_slots);

    /// Forgets what has been learnt about motion.
    void restart() { d_filters.restart(); }

    /// Replaces `gains`, each of which has an error of this variance, by the best smooth ones.
    /// `weights`, from 0 to 1, say how far each carrier's are to be trusted.
    void acquire(lane_matrix& gains, float variance, const float* weights);

    /// Where each word adds its D (S E_1)^H, times step_scale() and its carrier's weight.
    lane_matrix& steps() { return d_steps; }
    float step_scale() const
    {
        return d_words_per_look / float(d_delays.taps() * d_filters.span());
    }

    /// Ends a word whose D has entries of this variance. Once enough words are in, `gains` become
    /// those expected for the next ones.
    void end_word(float variance, lane_matrix& gains);

    float alpha() const { return 1 - d_filters.gain(); }

private:
    void update(float variance, lane_matrix& gains);

    delay_domain d_delays;
    int d_rx_antennas;
    float d_words_per_look;
    tap_filters d_filters;
    lane_matrix d_state;
    lane_matrix d_steps;
    lane_matrix d_measured;
    planes d_sums;
    int d_words = 0;
    float d_variance_sum = 0;
};

} // namespace gr::diffmimo
