// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::diffmimo
{

/// Where references fall among the words of a burst. A frame is a reference and the words up to
/// the next one; differential encoding starts afresh in each.
struct frame_layout {
    int reference_slots = 1; ///< M
    int word_slots = 1;      ///< T
    int frame_slots = 0;     ///< W, reference included; 0 if the reference is sent only once
    bool one_sender = true;  ///< false in an uplink, whose slots differ in power as its users do

    int words_per_frame() const { return (frame_slots - reference_slots) / word_slots; }

    bool starts_frame(int64_t word) const
    {
        return frame_slots == 0 ? word == 0 : word % words_per_frame() == 0;
    }

    /// Position of a burst's slot in its frame; below `reference_slots` it is part of the
    /// reference.
    int64_t slot_in_frame(int64_t slot) const
    {
        return frame_slots == 0 ? slot : slot % frame_slots;
    }

    /// Reference and data slots together.
    int64_t slots_for(int64_t words) const
    {
        const int64_t frames = frame_slots == 0 ? 1 : (words - 1) / words_per_frame() + 1;
        return frames * reference_slots + words * word_slots;
    }
};

} // namespace gr::diffmimo
