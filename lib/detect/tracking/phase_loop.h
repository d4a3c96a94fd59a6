// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/tracking.h"
#include "ofdm/frame_layout.h"

#include <optional>

namespace gr::diffmimo
{

/// Follows the phase that leftover frequency offset adds to all carriers, and the slope across
/// carriers that a sampling-clock offset adds.
///
/// Each decided word gives a line's least-squares fit to the angles of (G S)^H Y. Offset and slope
/// then drive one second-order loop each, whose gains start as those of a straight-line fit over
/// time and settle at a floor that still follows oscillator wander.
class phase_loop
{
public:
    phase_loop(const std::vector<int>& carrier_bins, const frame_layout& frame);

    void restart();

    /// Steps one slot on, and returns what takes the predicted phase out of it.
    const lane_matrix& next_turn();
    const lane_matrix& turn() const { return d_turn; }

    void correct(const kernels::word_fit& fit);

    /// The same for a tracker that must not learn what the loop learns. While the phase's errors
    /// stand out of the noise, as with a poor oscillator, the loop takes more of them, and takes
    /// that out of the residual.
    void take_over(const lane_matrix& received, float noise_variance, kernels::word_fit& fit);

    /// Goes back to the burst's start, with the drift that explains the fit of its first word.
    void restart_from_first_word(const kernels::word_fit& fit);

private:
    struct ramp {
        double value = 0;
        double per_slot = 0;
    };

    struct line {
        double phase;
        double slope;
        double weight = 0; ///< the energy that was measured on
    };

    std::optional<line> measure(const kernels::word_fit& fit) const;

    /// Returns the change in phase and slope. The gain for the phase is at least `hurry`.
    line steer(const line& error, double hurry);

    int d_carriers;
    frame_layout d_frame;
    aligned_vector<float> d_position; ///< of each carrier, -1 to 1 across the band
    lane_matrix d_turn;
    ramp d_phase;
    ramp d_slope;
    int64_t d_words = 0;
    double d_surprise = 0; ///< recent squared errors of the phase, over what noise would cause
};

} // namespace gr::diffmimo
