// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>

namespace gr::diffmimo
{

/// Ends a user's waits on a block whose flowgraph has stopped. Any thread may call any method.
///
/// GNU Radio stops a block for lock() just as for stop(). So only a standstill that lasts is taken
/// for the end.
class standstill
{
public:
    void begin() { d_ends_waits_at = seconds() + patience_s; }
    void end() { d_ends_waits_at = HUGE_VAL; }

    /// Calls holds_within(seconds) until that is true. It is false before `timeout` only if the
    /// flowgraph has stopped.
    template <class Wait>
    bool wait(double timeout, Wait holds_within) const
    {
        const double deadline = seconds() + (timeout > 0 ? timeout : 0);
        for (;;) {
            const double left = std::min(deadline, d_ends_waits_at.load()) - seconds();
            const bool holds = holds_within(std::clamp(left, 0.0, patience_s));
            if (holds || left <= 0)
                return holds;
        }
    }

private:
    /// A change between lock() and unlock() takes milliseconds, or a second if it opens a radio.
    static constexpr double patience_s = 2;

    static double seconds()
    {
        using clock = std::chrono::steady_clock;
        return std::chrono::duration<double>(clock::now().time_since_epoch()).count();
    }

    std::atomic<double> d_ends_waits_at = HUGE_VAL;
};

} // namespace gr::diffmimo
