// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/scan.h"
#include "ofdm/burst_format.h"
#include "ofdm/sample_history.h"

#include <deque>

namespace gr::diffmimo
{

/// A place where a burst may start.
struct candidate {
    int64_t start = 0; ///< good to about a quarter of the FFT length
    float score = 0;   ///< near the sum over antennas of (SNR / (1 + SNR))^2
    int antenna = all_antennas;
    bool only_if_damaged =
        false; ///< a guess beside another, for a preamble whose peak a pulse has lowered
};

/// Looks for the flips of both preambles: a signal that repeats after one FFT length, at times
/// negated. DC and tones repeat without flipping, so they score nothing.
///
/// For the short lead each antenna's score is normalised by its own energy and the scores are
/// added, so levels do not matter and antennas cannot cancel. The sturdy lead needs more: its
/// correlation coefficients all have the phase of the frequency offset, and are added before they
/// are squared. Where the antennas' offsets differ that sum can cancel, so the best antenna also
/// scores alone.
class preamble_scanner
{
public:
    preamble_scanner(const burst_format& format, int antennas);

    /// Samples for which a peak must stand, to outlast its own sidelobes.
    static int horizon(const burst_format& format, bool sturdy);

    /// Samples after a candidate's start by which it is sure to have been reported.
    int delay(bool sturdy) const
    {
        return search(sturdy).last_flip + search(sturdy).horizon * d_block;
    }

    /// Scores all from the last call up to sample `end`, and appends the peaks to found().
    void scan(const sample_history& samples, int64_t end);

    std::deque<candidate>& found(bool sturdy) { return (sturdy ? d_sturdy : d_short).found; }

private:
    struct peak_search {
        int last_flip = 0; ///< samples from a burst's start to the end of its last flip
        int horizon = 0;   ///< in blocks
        float threshold = 0;
        int64_t peak_block = 0;
        float peak_score = 0;
        std::vector<float> scores;
        std::deque<candidate> found;
    };

    const peak_search& search(bool sturdy) const { return sturdy ? d_sturdy : d_short; }
    void score(const sample_history& samples, int blocks);
    void follow_peak(peak_search& peaks, int64_t first, int from, int to) const;
    void follow_background(float score);

    int d_block;
    int64_t d_next_block = 0;
    int d_row;
    std::vector<float> d_sums;
    peak_search d_short;
    peak_search d_sturdy;
    std::vector<kernels::pattern_tap> d_taps;
    std::vector<float> d_coefficients; ///< [antenna][real, imaginary], after their history
    std::vector<float> d_matches;      ///< the three rows of kernels::pattern_matches
    float d_lone_weight;               ///< of one antenna's sturdy score
    float d_white_score;               ///< the sturdy score's mean on white noise
    float d_background;                ///< and its mean of late
};

} // namespace gr::diffmimo
