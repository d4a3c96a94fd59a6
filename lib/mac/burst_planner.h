// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/frame.h"
#include "mac/rate_control.h"
#include "modem/link_plan.h"

namespace gr::diffmimo::mac
{

/// Chooses a burst's mode, and how many packets it takes.
class burst_planner
{
public:
    struct choice {
        burst_shape shape;
        size_t packets = 0;
    };

    /// The rungs are the ladder's and then mode 0, or the one `mode` that is given. `link` must
    /// outlive the planner.
    burst_planner(const link_plan& link, std::optional<int> mode, double gap_samples = 0);

    int mode_of(size_t rung) const { return d_modes[rung]; }

    /// The sturdiest against noise, unless the link keeps to mode 0.
    int sturdiest_mode() const { return std::min(d_modes[0], 1); }

    /// For bursts without packets: the sturdiest mode, and then those that fail in other ways.
    std::vector<int> control_modes() const;

    std::vector<rung_prior> priors() const;

    int64_t samples(int mode, size_t payload_bytes) const;

    /// Of those that may be used.
    int slowest_mode(size_t payload_bytes) const;

    /// The burst that is expected to deliver the most bytes for each sample, given the lengths of
    /// the packets that are due and each shape's chance.
    choice choose(const std::vector<int>& lengths, const std::vector<rung_chances>& chances) const;

private:
    double threshold_db(int mode) const;
    double longest(int mode) const;

    const link_plan& d_link;
    double d_gap_samples;
    std::vector<int> d_modes;
};

} // namespace gr::diffmimo::mac
