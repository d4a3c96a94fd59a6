// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_plan.h"

/// How the users of an uplink differ: in power, in delay and in frequency.
namespace gr::diffmimo
{

/// `model` with each user's links scaled and delayed as `plan` says.
std::shared_ptr<const fading> with_users(std::shared_ptr<const fading> model,
                                         const channel_plan& plan);

/// Turns what each user sends by that user's own frequency offset.
class user_oscillators
{
public:
    /// `plan` must outlive them. A call takes up to `most_values` values of each antenna.
    user_oscillators(const channel_plan& plan, int most_values);

    void restart() { d_time = 0; }

    /// For samples in time, and for the carriers of one slot without OFDM. Null stays null.
    const cfloat* const* turn_samples(const cfloat* const* in, int count);
    const cfloat* const* turn_slot(const cfloat* const* in, int count);

private:
    /// Time passes by `step` from value to value, and an offset of 1 takes `period` for a cycle.
    const cfloat* const* turn(const cfloat* const* in, int count, int64_t step, double period);

    const channel_plan& d_plan;
    std::vector<aligned_vector<cfloat>> d_values;
    std::vector<const cfloat*> d_pointers;
    aligned_vector<float> d_phases;
    aligned_vector<cfloat> d_turns;
    int64_t d_time = 0;
};

} // namespace gr::diffmimo
