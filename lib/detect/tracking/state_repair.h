// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_state.h"
#include "detect/tracking/channel_tracker.h"

namespace gr::diffmimo
{

/// Puts right a carrier whose state has slipped, in a code whose words are not a group.
///
/// After a wrong word the true state is U times ours, for some unitary U that no later word undoes.
/// The carrier then behaves as if its channel were G U, while its neighbours still say G. So each
/// carrier adds to the shared G an offset that it tracks alone, as in the papers. When the offset
/// is more than noise, the U that best explains it is moved into the state.
class state_repair
{
public:
    /// In a group every state is searched for each word, so with G right no slip can last.
    static bool is_needed(const codebook& book);

    /// `tracker` must outlive this.
    state_repair(const codebook& book, channel_tracker& tracker, int lanes);

    /// Starts a frame from the tracker's estimate.
    void restart();

    /// The estimate that all carriers share.
    lane_matrix& shared() { return d_shared; }

    /// Takes the last word, and gives the tracker its estimate for the next. `levels` are the
    /// carriers' recent residual energies, and `usual` is a sound carrier's. Lowers the
    /// `confidence` of carriers that seem to have slipped.
    void follow(const float* levels, float usual, float* confidence);

private:
    void realign(int lane);

    channel_tracker& d_tracker;
    code_state& d_state;
    int d_lanes;
    int d_words_per_look;
    uint32_t d_turn_step; ///< every phase of a sparse state is a multiple of it; 0 if dense
    lane_matrix d_shared;
    lane_matrix d_offset;
    aligned_vector<float> d_gain;
    aligned_vector<float> d_energy;
    std::vector<int> d_rest; ///< words until each carrier's next attempt
};

} // namespace gr::diffmimo
