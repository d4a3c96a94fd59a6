// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/control_modes.h"

#include "mac/frame.h"

#include <utility>

namespace gr::diffmimo::mac
{

namespace
{

/// One burst is often still under way when the next is sent, and one loss says little.
constexpr uint64_t tries_in_proven_mode = 3;

/// A round trip holds fewer bursts than this, or else it holds many that could be named.
constexpr size_t most_unnamed = 1024;

} // namespace

control_modes::control_modes(const std::vector<int>& modes) : d_proven(modes[0])
{
    for (size_t other = 1; other < modes.size(); ++other)
        d_turns.insert(d_turns.end(), {modes[0], modes[other]});
    if (d_turns.empty())
        d_turns = modes;
}

int control_modes::take(uint32_t burst)
{
    const uint64_t tries = d_tries++;
    const int mode = tries < tries_in_proven_mode
                         ? d_proven
                         : d_turns[(tries - tries_in_proven_mode) % d_turns.size()];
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
            d_proven = d_unnamed.front().mode;
    }
}

} // namespace gr::diffmimo::mac
