// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_plan.h"

namespace gr::diffmimo
{

/// The phase between the two ends' oscillators: frequency offset, its drift, and phase noise.
///
/// The drift is eq. 43 of Gao et al., "Maximum Likelihood Detection for Differential Unitary
/// Space-Time Modulation with Carrier Frequency Offset". Phase noise is a Wiener process.
class oscillator
{
public:
    /// `plan` must outlive the oscillator. A tick is a sample, or a whole slot without OFDM.
    oscillator(const channel_plan& plan, int ticks_per_period, int ticks_per_slot, int most_ticks);

    void restart(uint64_t index);

    /// Takes the drift back to 0, since it would grow without bound in a long stream.
    void forget_drift();

    /// exp(j phase) for the next `count` ticks, or null if all of them are 1.
    const cfloat* next(int count);

    /// At the next tick.
    cfloat turn() const { return cfloat(std::polar(1.0, 2 * pi * d_cycles)); }

private:
    const channel_plan& d_plan;
    int d_period;
    int64_t d_word_ticks;
    random_source d_steps;
    random_source d_noise;
    std::vector<cfloat> d_values;
    aligned_vector<float> d_phases;
    double d_cycles = 0;
    double d_drift = 0;
    int64_t d_tick_in_word = 0;
};

} // namespace gr::diffmimo
