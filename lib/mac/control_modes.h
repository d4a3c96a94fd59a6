// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

namespace gr::diffmimo::mac
{

/// Chooses the mode of bursts without packets: acknowledgements, polls and greetings.
///
/// No one mode crosses every channel, and nothing acknowledges these bursts. But the peer names the
/// newest burst that it has heard. So they stay in the mode of the last one that it named, and once
/// it names no new one, the modes take turns until it does.
class control_modes
{
public:
    /// The first is the sturdiest against noise, and has every other turn.
    explicit control_modes(const std::vector<int>& modes);

    /// The mode for the burst of this number, which is then taken to be sent.
    int take(uint32_t burst);

    /// The peer has named this burst, of any kind, as the newest that it has heard.
    void confirm(uint32_t burst);

private:
    struct sent_burst {
        uint32_t number;
        int mode;
    };

    std::vector<int> d_turns;
    int d_proven;
    std::deque<sent_burst> d_unnamed; ///< oldest first
    uint32_t d_named = 0;
    uint64_t d_tries = 0; ///< since a new burst was named
};

} // namespace gr::diffmimo::mac
