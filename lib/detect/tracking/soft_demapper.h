// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/channel_tracker.h"
#include "kernels/detection/lane_statistics.h"
#include "kernels/detection/soft_bits.h"

namespace gr::diffmimo
{

/// Max-log LLRs: the search's differences in |Y - G S|^2, over the variance of the residual.
///
/// That variance includes the channel estimate's error and any interference, so it is measured. A
/// carrier's is the largest of the noise variance, this word's mean over the carriers, and its own
/// average over time, which is at least what the front end says of it. So a carrier under a spur is
/// trusted less.
class soft_demapper
{
public:
    explicit soft_demapper(const detector_setup& setup)
        : d_carriers(setup.carriers()), d_llrs(d_carriers, setup.book.bits),
          d_averages(lane_values<float>(d_carriers)), d_scales(d_averages)
    {
    }

    /// An estimate that is the bare reference adds as much noise again as the word has.
    void restart(const std::vector<float>& carrier_noise)
    {
        d_least = carrier_noise;
        d_word_mean = 2;
        std::fill(d_averages.begin(), d_averages.end(), 1.0F);
    }

    /// `residual` is channel_tracker::normalised_residual() of the last word.
    void update(const float* residual, float inverse_noise_variance)
    {
        // With one antenna, noise alone passes 8 times its mean in exp(-8) of the words.
        constexpr float outlier_cap = 8;
        // The average is then good to a fifth even with one antenna.
        constexpr float smoothing = 1.0F / 16;
        d_word_mean =
            std::max(1.0F, kernels::capped_mean(residual, d_carriers, outlier_cap * d_word_mean));
        kernels::smooth(residual, d_carriers, smoothing, d_averages.data());
        for (size_t k = 0; k < d_least.size(); ++k)
            d_averages[k] = std::max(d_averages[k], d_least[k]);
        kernels::weigh_by_level(d_averages.data(), d_carriers, d_word_mean, inverse_noise_variance,
                                residual, d_scales.data());
    }

    /// 1 / variance for each carrier, as of the last update().
    float* llr_scales() { return d_scales.data(); }

    /// The LLRs of the decider's last word, carrier by carrier.
    void write(word_decider& decider, float* llrs)
    {
        decider.read_soft_bits(d_scales.data(), d_llrs);
        kernels::write_by_lane(d_llrs, d_carriers, llrs);
    }

private:
    int d_carriers;
    planes d_llrs;
    float d_word_mean = 1;
    std::vector<float> d_least;
    aligned_vector<float> d_averages;
    aligned_vector<float> d_scales;
};

} // namespace gr::diffmimo
