// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/word_search.h"
#include "kernels/tracking.h"

namespace gr::diffmimo
{

/// The papers' decision-feedback recursion, in a frame that does not move.
///
/// The papers track Yhat = H S and multiply it by every decided word. With G = Yhat S^H their
/// search over words X becomes a search over states S X, and their update
///
///     Yhat(i) = Yhat(i-1) X + (1 - alpha) D E_1^H    becomes    G += (1 - alpha) D (S E_1)^H.
///
/// Nothing is permuted or rotated, and all lanes search the same table.
class channel_tracker
{
public:
    /// `book` must outlive the tracker.
    channel_tracker(const codebook& book, int rx_antennas, int lanes);

    /// Takes slot `slot` of a reference; slot 0 forgets the past. `turn` may be null.
    void add_reference(int slot, const cfloat* const* antennas, const lane_matrix* turn);

    /// Takes slot `slot` of a word.
    void add_data(int slot, const cfloat* const* antennas, const lane_matrix* turn);

    /// Finds the state that best explains the word, and how well it does.
    void decide();

    /// Moves the estimate by `gain`, which is 1 - alpha for each lane.
    void update(const float* gain);

    /// The bits that the last two decisions stand for.
    void read_labels(int32_t* labels) const;

    const lane_matrix& estimate() const { return d_estimate; }
    const kernels::word_fit& fit() const { return d_fit; }
    const planes& metrics() const { return d_metrics; }
    const int32_t* state() const { return d_state.data(); }
    const int32_t* previous_state() const { return d_previous_state.data(); }

private:
    const codebook& d_book;
    int d_lanes;
    word_search d_search;
    lane_matrix d_estimate;
    lane_matrix d_reference_received;
    lane_matrix d_reference_sent;
    lane_matrix d_received;
    lane_matrix d_decided;
    planes d_metrics;
    kernels::word_fit d_fit;
    aligned_vector<int32_t> d_state;
    aligned_vector<int32_t> d_previous_state;
    aligned_vector<int32_t> d_columns;
    aligned_vector<float> d_unit_gain;
};

} // namespace gr::diffmimo
