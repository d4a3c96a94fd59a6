// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_map.h"
#include "ofdm/faults/power_profile.h"
#include "ofdm/sample_history.h"

#include <optional>

namespace gr::diffmimo
{

/// An antenna's power over a lead.
struct lead_level {
    cfloat dc;
    float power = 0;  ///< of a sample, without DC and pulses
    float spread = 0; ///< the variance of the slots' powers, relative to it
    bool had_pulse = false;
    bool had_step = false;
};

/// All slots of a lead are sent with one power. Where they do not arrive so, this levels a gain
/// step or blanks pulses, in the history itself and only until undo().
class lead_repair
{
public:
    /// `map` and `samples` must outlive it.
    lead_repair(const carrier_map& map, int slots, sample_history& samples);

    /// Measures the levels of a lead that begins near `start`, and mends it. True if it did. A high
    /// stretch at either end may be a pulse or a step. It is taken for a pulse if it is short,
    /// unless this is a `second_guess`.
    bool apply(int64_t start, bool second_guess);

    /// Whether apply() had to guess.
    bool is_ambiguous() const { return d_ambiguous; }

    /// Puts the samples back, so that what else reads them does not depend on the order of work.
    void undo();

    const lead_level& level(int antenna) const { return d_levels[antenna]; }

private:
    void measure(int antenna);
    struct plateau {
        cfloat dc;
        double power = 0;
    };

    std::optional<plateau> plateau_of(int from, int to) const;
    std::optional<std::pair<plateau, plateau>> find_plateaus() const;
    void level_step(int antenna, const plateau& before, const plateau& after);
    int mark_pulses(int antenna, float level);
    void blank_pulses(int antenna);
    cfloat* change(int antenna);
    float quantile(int rank);

    const carrier_map& d_map;
    sample_history& d_samples;
    int d_margin;
    int d_length; ///< of the lead
    int64_t d_start = 0;
    bool d_ambiguous = false;
    std::vector<lead_level> d_levels;
    std::vector<std::vector<cfloat>> d_saved;
    std::vector<cfloat> d_means;
    std::vector<float> d_powers;
    float d_peak = 0;
    std::vector<float> d_sorted;
    std::vector<cfloat> d_averager;
    power_profile d_profile;
};

} // namespace gr::diffmimo
