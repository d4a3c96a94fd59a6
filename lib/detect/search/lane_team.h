// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::diffmimo
{

/// Shares out a kernel's lanes among threads, in whole tiles. No lane's result depends on
/// another's, so the output is the same for any number of them.
class lane_team
{
public:
    /// The calling thread is one of the `threads`.
    lane_team(int lanes, int threads);
    ~lane_team();
    lane_team(const lane_team&) = delete;
    lane_team& operator=(const lane_team&) = delete;

    int size() const { return d_size; }

    /// Calls job(lane_part) for every part, and returns when all are done. It must not throw.
    template <class Job>
    void run(const Job& job)
    {
        if (d_size == 1)
            job(lane_part());
        else
            share(std::cref(job));
    }

private:
    void share(const std::function<void(lane_part)>& job);
    void serve(int index);
    lane_part part(int index) const;

    int d_tiles;
    int d_size;
    std::mutex d_mutex;
    std::condition_variable d_started;
    std::condition_variable d_finished;
    const std::function<void(lane_part)>* d_job = nullptr; ///< null in a round ends the threads
    uint64_t d_round = 0;
    int d_busy = 0;
    std::vector<std::thread> d_threads;
};

/// The threads that a stream's detector gains from, if one word takes this many complex products on
/// all carriers together. The environment variable DIFFMIMO_THREADS sets the number instead.
int threads_for(double products);

} // namespace gr::diffmimo
