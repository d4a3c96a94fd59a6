// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_state.h"
#include "detect/tracking/channel_tracker.h"
#include "detect/tracking/procrustes.h"

namespace gr::diffmimo
{

/// Repairs a slip of one carrier's state, the matrix form of a PLL's cycle slip, in a code whose
/// words are not a group.
///
/// After a wrong word the true state is U times ours, for some unitary U that no later word undoes.
/// The carrier then behaves as if its channel were G U, while its neighbours still say G. So each
/// carrier decides with G + E, and tracks its own offset E by leaky LMS, as the papers track G:
///
///     E = (1 - leak) (E + mu D s^H).
///
/// When |E|^2 is more than noise explains, the unitary U that minimises |G U - (G + E)|^2 is moved
/// into the state: S = U S, and E = (G + E) U^H - G.
class state_repair
{
public:
    /// In a group every state is searched for each word, so with G right no slip can last.
    static bool is_needed(const codebook& book);

    /// `tracker` must outlive this.
    state_repair(const codebook& book, channel_tracker& tracker, int lanes);

    /// Starts a frame from the tracker's estimate.
    void restart();

    /// G, which the carriers estimate together.
    lane_matrix& shared() { return d_shared; }

    /// Takes the last word, and gives the tracker G + E for the next. `levels` are the carriers'
    /// recent |D|^2, and `noise_energy` is a sound carrier's. Lowers the `llr_scales` of carriers
    /// that seem to have slipped.
    void update(const float* levels, float noise_energy, float* llr_scales);

private:
    void realign(int lane);

    channel_tracker& d_tracker;
    code_state& d_state;
    int d_lanes;
    int d_sounding_words; ///< M / T
    procrustes d_slip;
    lane_matrix d_shared;
    lane_matrix d_offset;
    aligned_vector<float> d_step_sizes;
    aligned_vector<float> d_offset_energy;
    std::vector<int> d_holdoff; ///< words until each carrier's next attempt
    std::vector<cdouble> d_row; ///< of one carrier's G + E
};

} // namespace gr::diffmimo
