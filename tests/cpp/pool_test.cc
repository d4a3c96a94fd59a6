// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ordered_pool.h"

#include <gtest/gtest.h>

#include <future>
#include <numeric>

namespace gr::diffmimo
{

/// Job 0 ends only after job 20, so the other thread must be kept at work meanwhile.
TEST(pool, a_slow_job_holds_up_neither_the_maker_nor_the_other_threads)
{
    std::promise<void> twentieth;
    bool was_overtaken = false;
    const auto work = [&](int& number) {
        if (number == 20)
            twentieth.set_value();
        if (number == 0)
            was_overtaken = twentieth.get_future().wait_for(std::chrono::seconds(30)) ==
                            std::future_status::ready;
    };
    std::vector<int> made(500);
    std::iota(made.begin(), made.end(), 0);
    std::vector<int> delivered;
    ordered_pool<int> pool(
        2, [&] { return work; }, [&](int& number) { delivered.push_back(number); });
    for (const int number : made) {
        pool.next() = number;
        pool.submit(number % 7 != 3);
        EXPECT_LE(pool.backlog(), 2U);
        EXPECT_LE(number + 1 - int(delivered.size()), 2 * 2 + 32);
    }
    while (pool.busy())
        pool.collect(std::chrono::seconds(1));
    EXPECT_TRUE(was_overtaken);
    EXPECT_EQ(delivered, made);
}

} // namespace gr::diffmimo
