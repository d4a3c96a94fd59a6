// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_layout.h"

#include <memory>
#include <string>
#include <vector>

/// The forgetting factor. Equation numbers are those of Ishikawa et al., "Differential-Detection
/// Aided Large-Scale Generalized Spatial Modulation Is Capable of Operating in High-Mobility
/// Millimeter-Wave Channels".
namespace gr::diffmimo
{

/// Chooses alpha for each lane from how well the last word fitted.
class alpha_rule
{
public:
    virtual ~alpha_rule() = default;

    /// A frame of `frame_slots` slots, reference included, begins.
    virtual void restart(int64_t /*frame_slots*/) {}

    /// `residual` is |D|^2 / (N T noise variance), which is 1 on average for a perfect estimate.
    virtual void choose(const float* residual, float* alpha) = 0;
};

/// `text` is "static", "quasi-static", "adaptive" or a number from 0 to 1.
std::unique_ptr<alpha_rule> make_alpha_rule(const std::string& text, int tx_antennas, int lanes);

/// `text` in its usual spelling. Refuses what make_alpha_rule() would.
std::string canonical_alpha(const std::string& text);

/// The root of eq. 17 below 1, for a frame of this many times M slots.
double static_alpha(double frame_ratio);

} // namespace gr::diffmimo
