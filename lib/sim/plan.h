// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/scheme.h"
#include "ofdm/antenna_arrays.h"

#include <gnuradio/diffmimo/simulator.h>

#include <atomic>

namespace gr::diffmimo
{

/// What all threads of a simulation share.
struct simulation_plan {
    /// Refuses what cannot work.
    simulation_plan(link_config link_wanted, const channel_settings& channel_wanted,
                    const measures& measures_wanted);

    const link_plan& link() const { return plan_of(config); }
    const codebook& book() const { return modem_of(config).book; }

    /// Carriers that share their fading, their bits or a drifting offset count as one frame.
    int lanes_in_frame() const
    {
        return channel.model->narrowband() && channel.settings.cfo_drift == 0 &&
                       (config.is_uplink() || book().packing.whole())
                   ? 1
                   : lanes;
    }

    /// Throws if the simulation has been cancelled.
    void check_in() const;

    link_config config;
    channel_plan channel;
    measures wanted;
    std::optional<coherent_options> coherent;

    /// Whether an uplink's first sub-blocks are pilots, and carry no data.
    bool pilots() const { return coherent || link().detection.kind == detector_kind::ls; }

    frame_layout frame;

    /// Carriers. Without OFDM they are rounded up to whole tiles, which cost the same.
    int lanes;

    std::atomic<bool> cancelled = false;
};

/// One thread's means of running batches.
class trial
{
public:
    virtual ~trial() = default;
    virtual void run(uint64_t batch, tally& sums) = 0;
};

std::unique_ptr<trial> make_word_trial(const simulation_plan& plan);
std::unique_ptr<trial> make_packet_trial(const simulation_plan& plan);
std::unique_ptr<trial> make_uplink_trial(const simulation_plan& plan);

inline void add_frame(error_count& count, uint64_t trials, uint64_t errors)
{
    count.trials += trials;
    count.errors += errors;
    count.frames += 1;
    count.frames_in_error += errors > 0 ? 1 : 0;
    count.sum_of_squares += double(errors) * double(errors);
}

} // namespace gr::diffmimo
