// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/search/word_decider.h"
#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

/// The papers' decision-feedback recursion, in a frame that does not move.
///
/// The papers track Yhat = H S and multiply it by every decided word. With G = Yhat S^H their
/// update
///
///     Yhat(i) = Yhat(i-1) X + (1 - alpha) D E_1^H    becomes    G += (1 - alpha) D (S E_1)^H,
///
/// and G is simply the channel, which nothing permutes or rotates.
class channel_tracker
{
public:
    /// `book` must outlive the tracker.
    channel_tracker(const codebook& book, int rx_antennas, int lanes, int threads = 1);

    /// Takes slot `slot` of a reference; slot 0 forgets the past. `turn` may be null.
    void add_reference(int slot, const cfloat* const* antennas, const lane_matrix* turn);

    /// Takes slot `slot` of a word.
    void add_data(int slot, const cfloat* const* antennas, const lane_matrix* turn);

    /// Finds the word that best explains the slots, and how well it does.
    void decide();

    /// Adds `gain` times the step that would make the last word fit, to the estimate or to `sum`.
    /// The gain is 1 - alpha, for each lane.
    void update(const float* gain) { add_step(gain, d_estimate); }
    void add_step(const float* gain, lane_matrix& sum);

    word_decider& decider() const { return *d_decider; }
    lane_matrix& estimate() { return d_estimate; }
    const lane_matrix& estimate() const { return d_estimate; }
    const lane_matrix& received() const { return d_received; }
    const lane_matrix& decided() const { return d_decided; }
    kernels::word_fit& fit() { return d_fit; }
    const kernels::word_fit& fit() const { return d_fit; }

private:
    const codebook& d_book;
    int d_lanes;
    lane_team d_team;
    std::unique_ptr<word_decider> d_decider;
    lane_matrix d_estimate;
    lane_matrix d_reference_received;
    lane_matrix d_reference_sent;
    lane_matrix d_received;
    lane_matrix d_decided;
    kernels::word_fit d_fit;
    aligned_vector<int32_t> d_columns;
    aligned_vector<float> d_unit_gain;
};

} // namespace gr::diffmimo
