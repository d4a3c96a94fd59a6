// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/scan.h"
#include "ofdm/carrier_map.h"
#include "ofdm/sample_history.h"

#include <deque>

namespace gr::diffmimo
{

/// A place where a burst may start.
struct candidate {
    int64_t start = 0; ///< good to about a quarter of the FFT length
    float score = 0;   ///< near the sum over antennas of (SNR / (1 + SNR))^2
};

/// Looks for the preamble's flip: a signal that repeats after one FFT length, then repeats negated.
///
/// DC and tones repeat without flipping, so they score nothing. Each antenna's score is normalised
/// by its own energy and the scores are added, so levels do not matter and antennas cannot cancel.
class preamble_scanner
{
public:
    preamble_scanner(const carrier_map& map, int antennas);

    /// Samples after a candidate's start by which it is sure to have been reported.
    int delay() const { return d_flip_end + horizon_blocks * d_block; }

    /// Scores all that has arrived since the last call, and appends the peaks.
    void scan(const sample_history& samples, std::deque<candidate>& found);

private:
    /// A peak must stand for two FFT lengths, which spans the preamble's own sidelobes.
    static constexpr int horizon_blocks = 2 * kernels::blocks_per_period;

    void score(const sample_history& samples, int blocks);

    int d_block;
    int d_flip_end;
    float d_threshold;
    int64_t d_next_block = 0;
    int64_t d_peak_block = 0;
    float d_peak_score = 0;
    int d_row;
    std::vector<float> d_sums;
    std::vector<float> d_scores;
};

} // namespace gr::diffmimo
