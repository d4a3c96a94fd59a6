// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading.h"

namespace gr::diffmimo
{

/// A power delay profile. Powers are on any common scale.
struct delay_profile {
    std::vector<double> delays_ns; ///< the first is 0
    std::vector<double> powers;    ///< of the Rayleigh path at each delay
    double sight_power = 0;        ///< of a line of sight at the first
};

/// Paths that fade independently, at delays that need not be whole samples. Reads the option
/// `rate`.
std::unique_ptr<fading> make_delay_line(const delay_profile& profile, const spec& options,
                                        const channel_shape& shape);

} // namespace gr::diffmimo
