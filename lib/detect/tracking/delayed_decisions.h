// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/channel_tracker.h"

namespace gr::diffmimo
{

/// Holds back a frame's first words, which meet the poorest estimate, and decides them again with
/// what they have taught the tracker. A word keeps its own estimate if that fits it better, as when
/// the channel has moved on.
class delayed_decisions
{
public:
    /// `tracker` must outlive this.
    delayed_decisions(channel_tracker& tracker, int lanes, int words);

    void restart() { d_held = d_next = 0; }

    /// Whether the next word is one of the frame's first.
    bool wants_word() const { return d_next == 0 && d_held < int(d_words.size()); }

    /// Keeps the word that the tracker has just decided, before it is learnt from.
    void hold();

    /// Goes back to the first word held, and returns their number.
    int rewind();

    /// Makes the tracker's decider decide the next held word, if there is one.
    void decide_next();

private:
    struct word {
        lane_matrix received;
        lane_matrix decided;
        lane_matrix estimate;
        float residual_energy = 0;
    };

    channel_tracker& d_tracker;
    std::vector<word> d_words;
    kernels::word_fit d_fit;
    int d_held = 0;
    int d_next = 0;
};

} // namespace gr::diffmimo
