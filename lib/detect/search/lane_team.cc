// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/search/lane_team.h"

#include "text/spec.h"

#include <sched.h>

#include <cmath>

namespace gr::diffmimo
{

lane_team::lane_team(int lanes, int threads)
    : d_tiles(tiles_for(lanes)), d_size(std::min(threads, d_tiles))
{
    for (int index = 1; index < d_size; ++index)
        d_threads.emplace_back(&lane_team::serve, this, index);
}

lane_team::~lane_team()
{
    {
        const std::lock_guard lock(d_mutex);
        d_job = nullptr;
        ++d_round;
    }
    d_started.notify_all();
    for (std::thread& thread : d_threads)
        thread.join();
}

lane_part lane_team::part(int index) const
{
    return {d_tiles * index / d_size * tile_lanes, d_tiles * (index + 1) / d_size * tile_lanes,
            index};
}

void lane_team::share(const std::function<void(lane_part)>& job)
{
    std::unique_lock lock(d_mutex);
    d_job = &job;
    d_busy = d_size - 1;
    ++d_round;
    lock.unlock();
    d_started.notify_all();
    job(part(0));
    lock.lock();
    d_finished.wait(lock, [this] { return d_busy == 0; });
}

void lane_team::serve(int index)
{
    std::unique_lock lock(d_mutex);
    for (uint64_t done = 0;; ++done) {
        d_started.wait(lock, [&] { return d_round > done; });
        const auto* job = d_job;
        if (job == nullptr)
            return;
        lock.unlock();
        (*job)(part(index));
        lock.lock();
        if (--d_busy == 0)
            d_finished.notify_one();
    }
}

int threads_for(double products)
{
    constexpr int most_threads = 64;
    if (const char* text = std::getenv("DIFFMIMO_THREADS")) {
        const double wanted = parse_number(text).value_or(0);
        if (!(wanted >= 1 && wanted <= most_threads && wanted == std::floor(wanted)))
            refuse("DIFFMIMO_THREADS must be a whole number from 1 to ", most_threads, ", not '",
                   text, "'");
        return int(wanted);
    }
    // Waking a thread costs about as much as a tenth of this.
    constexpr double products_per_thread = 1e6;
    // One thread searches for bursts, and cannot keep many more than this at work.
    constexpr int most_unasked = 16;
    cpu_set_t allowed;
    const int usable =
        sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    const double cores = std::clamp(usable, 1, most_unasked);
    return int(std::clamp(products / products_per_thread, 1.0, cores));
}

} // namespace gr::diffmimo
