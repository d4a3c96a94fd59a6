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
/// newest burst that it has heard. So they stay in the mode of the last one that it named. Once it
/// names no new one, that mode has every other turn and the others share the rest. If both ends
/// searched so by themselves, few polls that arrive would get an answer that does. So an end that
/// is searching favours the mode in which it hears the peer.
class control_modes
{
public:
    /// The first is the sturdiest against noise, and the favourite to begin with.
    explicit control_modes(std::vector<int> modes);

    /// The mode for the burst of this number, which is then taken to be sent.
    int take(uint32_t burst);

    /// The peer has named this burst, of any kind, as the newest that it has heard.
    void confirm(uint32_t burst);

    /// A burst of the peer has arrived in this mode.
    void hear(int mode);

    /// Whether several bursts in a row have gone unnamed.
    bool is_searching() const;

private:
    struct sent_burst {
        uint32_t number;
        int mode;
    };

    std::vector<int> d_modes;
    int d_favourite;
    size_t d_turn = 0;
    std::deque<sent_burst> d_unnamed; ///< oldest first
    uint32_t d_named = 0;
    uint64_t d_tries; ///< since a new burst was named
};

} // namespace gr::diffmimo::mac
