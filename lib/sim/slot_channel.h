// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/plan.h"

namespace gr::diffmimo
{

/// A channel from the carriers of one slot to the carriers of that slot, with ideal timing.
class slot_channel
{
public:
    virtual ~slot_channel() = default;

    virtual void restart(uint64_t batch) = 0;

    /// A null antenna is silent.
    virtual void pass(const cfloat* const* sent, cfloat* const* received) = 0;

    /// The N x M gains that the last slot met on each carrier. Needs `keeps_truth`.
    virtual const lane_matrix& truth() = 0;
};

/// What a coherent detector is told.
class channel_knowledge
{
public:
    /// The truth plus an error, which is drawn anew if `afresh`.
    const lane_matrix& of(const lane_matrix& truth, const simulation_plan& plan, bool afresh,
                          random_source& random)
    {
        if (plan.coherent->error == 0)
            return truth;
        if (afresh) {
            d_error = truth;
            random.fill_normals(reinterpret_cast<cfloat*>(d_error->tile(0)), d_error->size() / 2,
                                float(plan.coherent->error * plan.channel.noise_variance()));
        }
        d_told = truth;
        d_told->add(*d_error, 1);
        return *d_told;
    }

private:
    std::optional<lane_matrix> d_error;
    std::optional<lane_matrix> d_told;
};

/// The papers' narrowband model, in which each carrier fades on its own and a slot has no prefix.
std::unique_ptr<slot_channel> make_flat_channel(const simulation_plan& plan);

/// The modulator, the channel in the time domain and an FFT, so carriers interfere as they would.
std::unique_ptr<slot_channel> make_ofdm_channel(const simulation_plan& plan, bool keeps_truth);

} // namespace gr::diffmimo
