// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/delay_domain.h"

#include "kernels/detection/taps.h"

namespace gr::diffmimo
{

namespace
{

/// Whole tiles: a power of two, or one and a half times one.
int transform_length(int span)
{
    int length = 16;
    while (5 * length < 6 * span)
        length = length % 3 == 0 ? length / 3 * 4 : std::max(32, length / 2 * 3);
    return length;
}

int carriers_before_gap(const std::vector<int>& bins)
{
    int count = 0;
    while (count < int(bins.size()) && bins[count] == bins[0] + count)
        ++count;
    return count;
}

} // namespace

delay_domain::delay_domain(const std::vector<int>& bins)
    : d_before_gap(carriers_before_gap(bins)),
      d_taps(transform_length(bins.back() - bins.front() + 1)),
      d_inverse(d_taps, fft::direction::inverse), d_forward(d_taps, fft::direction::forward)
{
}

const cfloat* delay_domain::to_taps(const lane_matrix& gains, int row, int column)
{
    kernels::write_bins(gains, row, column, d_before_gap, d_inverse.input());
    return d_inverse.run();
}

void delay_domain::to_carriers(lane_matrix& gains, int row, int column)
{
    kernels::read_bins(d_forward.run(), d_before_gap, row, column, gains);
}

} // namespace gr::diffmimo
