// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

namespace gr::diffmimo
{

/// The power of each of a stretch of samples, and maximum-likelihood fits to it. OFDM and noise are
/// close to Gaussian, so a sample of power p has the log-likelihood -ln L - p / L at the level L.
class power_profile
{
public:
    void measure(const cfloat* samples, cfloat dc, int count);

    /// The first sample that is at the level `after`.
    int find_step(float before, float after) const;

    /// Marks the runs of samples that are far above `level`, and returns how many samples those
    /// are.
    int mark_pulses(float level);
    bool is_marked(int sample) const { return d_marks[sample] != 0; }
    double unmarked_energy() const;

private:
    std::vector<float> d_power;
    std::vector<uint8_t> d_marks;
};

} // namespace gr::diffmimo
