// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"

namespace gr::diffmimo
{

/// Independent gains of unit power whose autocorrelation is J0(2 pi doppler time).
///
/// Each is a sum of 32 equal sinusoids with random phases, from evenly spaced directions that have
/// a random offset of their own. So one long run has the right power and autocorrelation too, and
/// two gains are uncorrelated in time. Deep fades are 1.6 % rarer than Rayleigh's law has them.
class jakes_gains
{
public:
    static constexpr int sinusoids = 32;

    /// Straight lines between steps this close are 60 dB from the truth.
    static constexpr int steps_per_cycle = 64;

    explicit jakes_gains(size_t count);

    void restart(random_source& random);

    /// Steps on, and writes the gains, padded to whole tiles.
    void next(cfloat* gains);

private:
    aligned_vector<float> d_angles;
    lane_matrix d_directions;
    std::vector<lane_matrix> d_phasors;
    std::vector<lane_matrix> d_steps;
};

} // namespace gr::diffmimo
