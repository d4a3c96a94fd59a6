// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_plan.h"
#include "channel/jakes_gains.h"

namespace gr::diffmimo
{

/// The impulse responses of a channel as time passes, given at knots.
///
/// Jakes fading and a replayed recording run in straight lines from knot to knot. A model with a
/// slot correlation has a knot in each slot, and holds still between them.
class fading_process
{
public:
    /// `plan` must outlive the process. `copies` channels fade side by side, each on its own.
    fading_process(const channel_plan& plan, int copies);

    /// Draws realisation number `index`, at knot 0. Call again if Doppler has been turned on.
    void restart(uint64_t index);

    /// 0 for a channel at rest.
    double knots_per_slot() const;

    /// Only forwards. Returns whether that was a move.
    bool move_to(int64_t knot);
    int64_t knot() const { return d_knot; }

    /// As [copy][rx][tx][tap].
    const cfloat* responses() const { return d_now.data(); }

    /// The change from here to the next knot, or null if the responses hold still.
    const cfloat* slopes() const { return slides() ? d_slopes.data() : nullptr; }

private:
    bool slides() const { return d_jakes || d_replay_knots > 0; }
    void step_gains();
    void write_responses(int64_t knot, std::vector<cfloat>& responses);
    void correlate(cfloat* gains, double correlation, int antennas, size_t stride) const;

    const channel_plan& d_plan;
    size_t d_size; ///< the paths of all links and copies
    double d_replay_knots;
    uint64_t d_index = 0;
    random_source d_random;
    std::optional<jakes_gains> d_jakes;
    aligned_vector<cfloat> d_gains;
    std::vector<cfloat> d_fixed;
    std::vector<cfloat> d_spread;
    std::vector<cfloat> d_paths; ///< their gains, if they fall between samples
    std::vector<cfloat> d_now;
    std::vector<cfloat> d_next;
    std::vector<cfloat> d_slopes;
    int64_t d_knot = 0;
};

} // namespace gr::diffmimo
