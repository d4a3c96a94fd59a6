// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/delay_domain.h"

#include "kernels/taps.h"
#include "kernels/tracking.h"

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
    : d_carriers(int(bins.size())), d_before_gap(carriers_before_gap(bins)),
      d_taps(transform_length(bins.back() - bins.front() + 1)),
      d_inverse(d_taps, fft::direction::inverse), d_forward(d_taps, fft::direction::forward),
      d_lanes(lane_values<cfloat>(d_carriers))
{
}

const cfloat* delay_domain::to_taps(const lane_matrix& gains, int row, int column)
{
    kernels::store_entry(gains, row, column, d_lanes.data());
    cfloat* gap = std::copy_n(d_lanes.data(), d_before_gap, d_inverse.input());
    std::copy_n(d_lanes.data() + d_before_gap, d_carriers - d_before_gap, gap + 1);
    return d_inverse.run();
}

void delay_domain::to_carriers(lane_matrix& gains, int row, int column)
{
    const cfloat* bins = d_forward.run();
    cfloat* gap = std::copy_n(bins, d_before_gap, d_lanes.data());
    std::copy_n(bins + d_before_gap + 1, d_carriers - d_before_gap, gap);
    kernels::load_slot(d_lanes.data(), int(d_lanes.size()), nullptr, row, column, gains);
}

} // namespace gr::diffmimo
