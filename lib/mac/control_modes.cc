// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/control_modes.h"

#include "mac/frame.h"

#include <algorithm>
#include <utility>

namespace gr::diffmimo::mac
{

namespace
{

/// One burst is often still under way when the next is sent, and one loss says little.
constexpr uint64_t tries_before_search = 2;

/// A round trip holds fewer bursts than this, or else it holds many that could be named.
constexpr size_t most_unnamed = 1024;

} // namespace

control_modes::control_modes(std::vector<int> modes)
    : d_modes(std::move(modes)), d_favourite(d_modes[0]), d_tries(tries_before_search)
{
}

bool control_modes::is_searching() const { return d_tries > tries_before_search; }

int control_modes::take(uint32_t burst)
{
    int mode = d_favourite;
    ++d_tries;
    if (is_searching() && (d_tries - tries_before_search) % 2 == 0) {
        while (mode == d_favourite && d_modes.size() > 1)
            mode = d_modes[d_turn++ % d_modes.size()];
    }
    if (d_unnamed.size() == most_unnamed)
        d_unnamed.pop_front();
    d_unnamed.push_back({burst, mode});
    return mode;
}

void control_modes::confirm(uint32_t burst)
{
    if (std::exchange(d_named, burst) == burst)
        return;
    d_tries = 0;
    for (; !d_unnamed.empty() && ahead_of(burst, d_unnamed.front().number) >= 0;
         d_unnamed.pop_front()) {
        if (d_unnamed.front().number == burst)
            d_favourite = d_unnamed.front().mode;
    }
}

void control_modes::hear(int mode)
{
    if (d_tries < tries_before_search || std::count(d_modes.begin(), d_modes.end(), mode) == 0)
        return;
    // A new favourite has the next turn. The same one again does not, or the others would get none.
    if (std::exchange(d_favourite, mode) != mode)
        d_tries = tries_before_search;
}

} // namespace gr::diffmimo::mac
