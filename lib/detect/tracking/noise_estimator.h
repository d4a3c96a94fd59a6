// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/lane_statistics.h"
#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

/// Measures the noise from the residual energies |D|^2, robustly against narrowband interference.
///
/// Each carrier's level is its recent |D|^2. The noise energy is the mean of the levels, with
/// outliers capped, and a carrier has the weight min(1, threshold * noise energy / level).
class noise_estimator
{
public:
    explicit noise_estimator(int carriers)
        : d_carriers(carriers), d_levels(lane_values<float>(carriers)), d_weights(d_levels)
    {
    }

    /// Starts from a word that was decided against the bare reference. Half of its residual is the
    /// reference's noise.
    void restart(const kernels::word_fit& fit)
    {
        // Without noise the residual is rounding, which may even be 0. So the SNR ends at 80 dB.
        constexpr float least_energy = 1e-20F;
        constexpr float least_share = 1e-8F;
        // The first mean has no cap, and each further one shuts out more of an interferer.
        constexpr int rounds = 4;
        std::fill(d_levels.begin(), d_levels.end(), 0.0F);
        kernels::smooth(fit.residual_energy.data(), d_carriers, 0.5F, d_levels.data());
        d_floor = least_energy + least_share * kernels::capped_mean(fit.predicted_energy.data(),
                                                                    d_carriers, HUGE_VALF);
        d_energy = HUGE_VALF;
        for (int round = 0; round < rounds; ++round)
            weigh(fit, 1);
    }

    /// Multiplies the weights by `scale`. Returns the variance of an entry of D, as weighted.
    float update(const kernels::word_fit& fit, float scale)
    {
        // An interferer that starts is shut out within about three words.
        constexpr float smoothing = 0.3F;
        kernels::smooth(fit.residual_energy.data(), d_carriers, smoothing, d_levels.data());
        return weigh(fit, scale);
    }

    float energy() const { return d_energy; }
    const float* levels() const { return d_levels.data(); }
    const float* weights() const { return d_weights.data(); }

private:
    float weigh(const kernels::word_fit& fit, float scale)
    {
        // The mean stays bounded however strong an interferer on under a fifth of the band is.
        constexpr float outlier_cap = 5;
        // A lower one would starve the band's edges, which lag first under motion.
        constexpr float threshold = 3.5F;
        d_energy =
            std::max(d_floor, kernels::capped_mean(levels(), d_carriers, outlier_cap * d_energy));
        const float limit = threshold * d_energy;
        const float sum = kernels::weigh_by_level(levels(), d_carriers, limit, scale * limit,
                                                  fit.residual_energy.data(), d_weights.data());
        const int entries = d_carriers * fit.residual.rows() * fit.residual.columns();
        return std::max(d_floor, sum / (scale * float(entries)));
    }

    int d_carriers;
    aligned_vector<float> d_levels;
    aligned_vector<float> d_weights;
    float d_floor = 0;
    float d_energy = 0;
};

} // namespace gr::diffmimo
