// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace gr::diffmimo
{

/// Does jobs on several threads, and hands them back in order on the thread that made them.
///
/// Threads start with the first job that needs them, and sleep while there is none. With one
/// thread, the maker does each job itself.
template <class Job>
class ordered_pool
{
public:
    using work = std::function<void(Job&)>;

    /// Each thread calls `make_work` once, for a function with a state of its own.
    ordered_pool(int threads, std::function<work()> make_work, work deliver)
        : d_size(size_t(threads)), d_make_work(std::move(make_work)), d_deliver(std::move(deliver))
    {
    }

    ~ordered_pool()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_closing = true;
        }
        d_submitted.notify_all();
        for (std::thread& thread : d_threads)
            thread.join();
    }

    ordered_pool(const ordered_pool&) = delete;
    ordered_pool& operator=(const ordered_pool&) = delete;

    bool has_threads() const { return d_size > 1; }

    /// The job to fill next. It may hold the buffers of an earlier one.
    Job& next() { return d_next->job; }

    /// Queues that job. Waits until no more than one job for each thread is left to begin. Those
    /// that are done may queue behind a slow one, up to a limit, which bounds the memory.
    void submit(bool needs_work)
    {
        if (d_queue.empty() && !needs_work)
            return d_deliver(d_next->job);
        d_next->done = !needs_work;
        if (needs_work && d_threads.size() < d_size)
            d_threads.emplace_back(&ordered_pool::serve, this);
        {
            const std::lock_guard lock(d_mutex);
            if (needs_work)
                d_waiting.push_back(d_next.get());
        }
        d_submitted.notify_one();
        d_queue.push_back(std::move(d_next));
        d_next = take_spare();
        constexpr size_t most_done = 32;
        const auto has_room = [this] {
            return d_waiting.size() <= d_size && d_queue.size() <= 2 * d_size + most_done;
        };
        for (bool goes_on = false; !goes_on;) {
            std::unique_lock lock(d_mutex);
            d_finished.wait(lock, [&] { return has_room() || d_queue.front()->done; });
            goes_on = has_room();
            lock.unlock();
            collect({});
        }
    }

    /// The jobs that no thread has begun. Any thread may ask.
    size_t backlog()
    {
        const std::lock_guard lock(d_mutex);
        return d_waiting.size();
    }

    bool busy() const { return !d_queue.empty(); }

    /// Delivers the jobs that are due, after waiting at most so long for the first.
    void collect(std::chrono::microseconds patience)
    {
        for (; busy(); patience = {}) {
            if (std::unique_lock lock(d_mutex);
                !d_queue.front()->done &&
                (patience.count() == 0 ||
                 !d_finished.wait_for(lock, patience, [this] { return d_queue.front()->done; })))
                return;
            d_spare.push_back(std::move(d_queue.front()));
            d_queue.pop_front();
            if (d_spare.back()->failure)
                std::rethrow_exception(std::exchange(d_spare.back()->failure, nullptr));
            d_deliver(d_spare.back()->job);
        }
    }

    /// Waits until no thread is working, and delivers nothing.
    void settle()
    {
        std::unique_lock lock(d_mutex);
        for (const auto& queued : d_queue)
            d_finished.wait(lock, [&] { return queued->done; });
    }

private:
    struct entry {
        Job job;
        bool done = false;
        std::exception_ptr failure;
    };

    std::unique_ptr<entry> take_spare()
    {
        if (d_spare.empty())
            return std::make_unique<entry>();
        std::unique_ptr<entry> spare = std::move(d_spare.back());
        d_spare.pop_back();
        return spare;
    }

    void serve()
    {
        work own;
        std::unique_lock lock(d_mutex);
        while (true) {
            d_submitted.wait(lock, [this] { return d_closing || !d_waiting.empty(); });
            if (d_closing)
                return;
            entry* taken = d_waiting.front();
            d_waiting.pop_front();
            lock.unlock();
            try {
                if (!own)
                    own = d_make_work();
                own(taken->job);
            } catch (...) {
                taken->failure = std::current_exception();
            }
            lock.lock();
            taken->done = true;
            d_finished.notify_one();
        }
    }

    size_t d_size;
    std::function<work()> d_make_work;
    work d_deliver;
    std::unique_ptr<entry> d_next = std::make_unique<entry>();
    std::deque<std::unique_ptr<entry>> d_queue;
    std::vector<std::unique_ptr<entry>> d_spare;

    std::mutex d_mutex; ///< for the next two, and each entry's `done`
    std::deque<entry*> d_waiting;
    bool d_closing = false;
    std::condition_variable d_submitted;
    std::condition_variable d_finished;
    std::vector<std::thread> d_threads;
};

} // namespace gr::diffmimo
