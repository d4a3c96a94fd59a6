// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo
{

/// The noise of a burst: a usual variance, and weights of at most 1 for each carrier and each slot
/// of each antenna that has more. A tone lowers a carrier's weight, and a pulse a slot's.
class noise_map
{
public:
    noise_map(int carriers, int rx_antennas);

    /// `slots` is [slot][antenna][carrier in whole tiles], where zeros are an erasure. `relative`
    /// is empty, or each antenna's and carrier's noise over `variance`.
    void start(const cfloat* slots, int64_t count, float variance,
               const std::vector<float>& relative);

    float variance() const { return d_variance; }
    const float* carrier_weights() const { return d_carrier_weights.tile(0); }
    const float* slot_weights(int64_t slot) const { return &d_slot_weights[slot * d_antennas]; }

    /// The carriers' weights in a step of the channel estimate. The step is filtered across the
    /// carriers as if all counted alike, so one that is held back leaves a dent in its neighbours
    /// too. That costs more than its noise, unless the noise comes near the signal.
    const float* step_weights() const { return d_step_weights.tile(0); }

    /// One carrier's residual in one slot is an outlier beyond this, and must not steer the loops.
    float most_residual() const;

    /// The mean weight in a slot, where that of an undisturbed one is 1.
    float share(int64_t slot) const;

    /// Where a pass puts its residuals; see kernels::fit_slot().
    float* carrier_residuals() { return d_carrier_residuals.tile(0); }
    float* slot_residuals(int64_t slot) { return &d_slot_residuals[slot * d_antennas]; }

    /// Follows the residuals of a slot, in the first pass. They include the tracker's error.
    void follow(int64_t slot);

    /// Estimates all again from a whole pass's residuals.
    void learn();

private:
    void learn_slots();
    void learn_carriers();
    void weigh_steps();

    int d_carriers;
    int d_antennas;
    float d_variance = 1;
    float d_first_variance = 1;
    planes d_carrier_weights;
    planes d_step_weights;
    planes d_carrier_residuals;
    std::vector<float> d_slot_weights;
    std::vector<float> d_slot_residuals;
    std::vector<float> d_sorted;
};

} // namespace gr::diffmimo
