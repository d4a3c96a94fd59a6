// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

/// How a B210 chooses and limits its master clock, after UHD's b200_io_impl.cpp and
/// ad936x_manager.cpp. `channels` is the most that an open stream has, and 1 until one is open.
namespace gr::diffmimo::usrp::b210_clock
{

/// Refuses a clock that so many channels cannot have.
void check(double clock, size_t channels);

/// The sample rate times the highest power of two that the limit allows, but never times 2.
/// Refuses a rate over the limit.
double automatic(double rate, size_t channels);

/// The nearest rate that the FPGA's filters can make of the clock.
double nearest_rate(double clock, double wanted);

} // namespace gr::diffmimo::usrp::b210_clock
