// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/split_buffer.h"

namespace gr::diffmimo
{

/// Resamples all antennas as one converter clock that runs fast or slow would.
///
/// The interpolator is a Kaiser-windowed sinc of 24 taps at the nearest of 1024 phases. Its error
/// is 50 dB under the signal out to 0.42 of the sample rate.
class clock_offset
{
public:
    clock_offset(int antennas, double ppm, int most_samples);

    /// Output i is the input at time i / (1 + ppm / 1e6), and needs this many samples past that.
    static constexpr int lookahead = 12;

    /// Forgets the past.
    void restart();

    /// Works in place, and returns the new count. That exceeds `count` by ppm / 1e6 of it, plus 1
    /// at most.
    int resample(std::vector<split_buffer>& streams, int count);

private:
    std::vector<cfloat> d_bank;
    std::vector<split_buffer> d_in;
    int64_t d_step;
    int64_t d_position =
        0; ///< of the next output among the samples of the next call, in fixed point
};

} // namespace gr::diffmimo
