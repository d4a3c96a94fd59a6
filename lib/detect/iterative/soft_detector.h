// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/word_model.h"
#include "detect/iterative/soft_channel.h"

namespace gr::diffmimo
{

/// The inner decoder of the iterative receiver: from a whole burst's slots, and the prior odds of
/// its bits, to their extrinsic odds. Odds are [word][tile][bit of the label][lane].
class soft_detector
{
public:
    soft_detector(word_model model, const carrier_map& map, const frame_layout& frame,
                  int rx_antennas);

    /// Roughly what a burst of so many words takes: bytes, and vector operations in a pass.
    double memory(int64_t words) const;
    double operations(int64_t words) const;

    /// `slots` is [slot][antenna][carrier in whole tiles], and must stay valid during the passes.
    /// The noise is as in noise_map::start().
    void start(const cfloat* slots, int64_t words, float noise_variance,
               const std::vector<float>& relative_noise);

    /// `priors` is null in a burst's first pass, and only then.
    void pass(const float* priors, float* extrinsic);

private:
    void demap(bool has_beliefs);
    void run_chains(const float* priors, float* extrinsic);

    word_model d_model;
    frame_layout d_frame;
    int d_carriers;
    int d_antennas;
    size_t d_lanes; ///< the carriers in whole tiles
    soft_channel d_channel;
    std::vector<planes> d_reference; ///< the features of its slots
    int64_t d_words = 0;
    aligned_vector<float> d_statistics;
    aligned_vector<float> d_moments;
    aligned_vector<float> d_likelihoods;
    aligned_vector<float> d_beliefs;
    aligned_vector<float> d_scratch;
};

} // namespace gr::diffmimo
