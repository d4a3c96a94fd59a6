// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/b210_clock.h"

#include "text/spec.h"

#include <uhd/exception.hpp>

#include <cmath>

namespace gr::diffmimo::usrp::b210_clock
{

namespace
{

/// Two channels take turns on the converter's one data port, which halves both limits.
constexpr double slowest_hz = 220e3;
constexpr double fastest_hz = 61.44e6;

} // namespace

void check(double clock, size_t channels)
{
    const double low = slowest_hz / double(channels);
    const double high = fastest_hz / double(channels);
    if (!(clock > low - 1 && clock < high + 1))
        throw uhd::value_error(concat(
            "a B210's master clock must be between ", low / 1e6, " and ", high / 1e6, " MHz with ",
            channels, channels == 1 ? " channel" : " channels", ", not ", clock / 1e6));
}

double automatic(double rate, size_t channels)
{
    const double room = std::floor(std::log2(fastest_hz / double(channels) / rate));
    const double clock = room < 2 ? rate : rate * std::exp2(room);
    check(clock, channels);
    return clock;
}

/// The CIC filter divides by up to 128, and each of two half-band filters by 2 more.
double nearest_rate(double clock, double wanted)
{
    const double ratio = std::fmin(std::fmax(clock / wanted, 1), 512);
    const double step = std::fmax(1, std::exp2(std::ceil(std::log2(ratio / 128))));
    return clock / (step * std::round(ratio / step));
}

} // namespace gr::diffmimo::usrp::b210_clock
