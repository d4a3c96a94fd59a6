// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/tracking.h"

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
    phase_loop(const std::vector<int>& carrier_bins, int word_slots);

    void restart();

    /// Steps one slot on, and returns what takes the predicted phase out of it.
    const lane_matrix& next_turn();

    void correct(const kernels::word_fit& fit);

private:
    struct ramp {
        double value = 0;
        double per_slot = 0;
    };

    int d_carriers;
    int d_word_slots;
    aligned_vector<float> d_position; ///< of each carrier, -1 to 1 across the band
    lane_matrix d_turn;
    ramp d_phase;
    ramp d_slope;
    int64_t d_words = 0;
};

} // namespace gr::diffmimo
