// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_plan.h"

namespace gr::diffmimo
{

/// Adds a plan's tones and pulses to what the antennas hear, and then applies its gain steps.
/// The result does not depend on how the samples are cut.
class interference
{
public:
    /// `plan` must outlive it. Levels are relative to `signal_power`, that of a sample.
    interference(const channel_plan& plan, double signal_power, int most_samples);

    void restart(uint64_t index);
    void start_burst() { d_burst_start = d_time; }

    /// The next sample is at this place in the sources' on and off times.
    void move_to(int64_t sample) { d_skipped = sample - d_time; }

    void apply(cfloat* const* samples, int count);

private:
    struct source {
        disturbance is;
        float amplitude;
        std::vector<random_source> noise; ///< a pulse's, on each antenna that it strikes
        std::vector<cfloat> gains;        ///< a tone's, likewise
        double wander_phase = 0;
    };

    void strike(source& from, cfloat* const* samples, int first, int count);
    void make_tone(const source& tone, int64_t time, int count);

    const channel_plan& d_plan;
    std::vector<source> d_sources;
    aligned_vector<float> d_phases;
    aligned_vector<cfloat> d_tone;
    int64_t d_time = 0;
    int64_t d_skipped = 0;
    int64_t d_burst_start = 0;
};

} // namespace gr::diffmimo
