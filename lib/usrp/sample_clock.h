// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/time_spec.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>

namespace gr::diffmimo::usrp
{

using wall_clock = std::chrono::steady_clock;

inline double seconds_since(wall_clock::time_point then)
{
    return std::chrono::duration<double>(wall_clock::now() - then).count();
}

/// The device's time. It is a count of samples, which the wall clock only paces.
class sample_clock
{
public:
    double rate() const { return d_rate; }
    int64_t sample() const { return d_sample; }
    uhd::time_spec_t now() const { return time_of(d_sample); }
    uhd::time_spec_t last_pps() const { return d_last_pps; }

    uhd::time_spec_t time_of(int64_t sample) const
    {
        return d_origin + uhd::time_spec_t::from_ticks(sample, d_rate);
    }
    int64_t sample_at(const uhd::time_spec_t& time) const
    {
        return (time - d_origin).to_ticks(d_rate);
    }

    void set_time(const uhd::time_spec_t& time) { d_origin += time - now(); }
    void set_time_next_pps(const uhd::time_spec_t& time) { d_at_next_pps = time; }

    void set_rate(double rate)
    {
        const uhd::time_spec_t time = now();
        d_to_pps = std::max<int64_t>(1, std::llround(double(d_to_pps) * rate / d_rate));
        d_rate = rate;
        set_time(time);
    }

    /// The next packet's samples once the wall clock has made them due, else 0. What the device
    /// could not keep up with is written off, so that it never rushes its host.
    int due(int packet)
    {
        constexpr double longest_debt_s = 0.02;
        const auto wall = wall_clock::now();
        const double passed = std::chrono::duration<double>(wall - d_looked).count();
        d_looked = wall;
        d_debt_s = std::min(d_debt_s + passed, longest_debt_s);
        const int64_t count = std::min({d_to_pps, int64_t{packet}, int64_t(d_rate / 200) + 1});
        return d_debt_s * d_rate < double(count) ? 0 : int(count);
    }

    /// `count` is at most due().
    void advance(int64_t count)
    {
        d_sample += count;
        d_debt_s -= double(count) / d_rate;
        d_to_pps -= count;
        if (d_to_pps > 0)
            return;
        set_time(d_at_next_pps.value_or(now()));
        d_at_next_pps.reset();
        d_last_pps = now();
        d_to_pps = std::llround(d_rate);
    }

private:
    double d_rate = 1e6;
    int64_t d_sample = 0;
    int64_t d_to_pps = 1'000'000;
    uhd::time_spec_t d_origin{0.0};
    uhd::time_spec_t d_last_pps{0.0};
    std::optional<uhd::time_spec_t> d_at_next_pps;
    wall_clock::time_point d_looked = wall_clock::now();
    double d_debt_s = 0;
};

/// Times how long the host has kept the device waiting for one thing.
class host_wait
{
public:
    /// Whether to go on waiting. Call it every time round, with whether there is cause to.
    bool holds(bool blocked, double patience)
    {
        if (!blocked || !d_blocked)
            d_since = wall_clock::now();
        d_blocked = blocked;
        return blocked && seconds_since(d_since) < patience;
    }

private:
    bool d_blocked = false;
    wall_clock::time_point d_since;
};

/// What either direction buffers: a tenth of a second, within bounds.
inline int64_t buffer_samples(double rate)
{
    return std::clamp<int64_t>(int64_t(rate / 10), 1 << 15, 1 << 21);
}

} // namespace gr::diffmimo::usrp
