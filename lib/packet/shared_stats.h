// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <mutex>

namespace gr::diffmimo
{

/// Counters that one thread changes once in a packet, and that any thread may read.
template <class Stats>
class shared_stats
{
public:
    template <class Change>
    void update(Change change)
    {
        const std::lock_guard lock(d_mutex);
        change(d_stats);
    }

    Stats get() const
    {
        const std::lock_guard lock(d_mutex);
        return d_stats;
    }

private:
    mutable std::mutex d_mutex;
    Stats d_stats{};
};

/// True for the 1st, 2nd, 4th, 8th... time that something happens, so that logs stay short.
inline bool worth_logging(uint64_t count) { return (count & (count - 1)) == 0; }

} // namespace gr::diffmimo
