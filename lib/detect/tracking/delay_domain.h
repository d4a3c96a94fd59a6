// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft.h"

namespace gr::diffmimo
{

/// Between one link's gains on the carriers and its taps in delay.
///
/// The transform is a fifth longer than the band. The bins beyond the band are never observed, so
/// the taps are free to continue the channel smoothly into them, and a short channel stays short.
class delay_domain
{
public:
    /// `bins` rise in steps of 1, with at most one gap of one bin.
    explicit delay_domain(const std::vector<int>& bins);

    int taps() const { return d_taps; }

    /// taps() times the taps of one entry. Valid until the next call.
    const cfloat* to_taps(const lane_matrix& gains, int row, int column);

    /// Where to put the taps for to_carriers().
    cfloat* tap_buffer() { return d_forward.input(); }
    void to_carriers(lane_matrix& gains, int row, int column);

private:
    int d_before_gap;
    int d_taps;
    fft d_inverse;
    fft d_forward;
};

} // namespace gr::diffmimo
