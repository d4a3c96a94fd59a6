// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/search/word_decider.h"
#include "detect/tracking/alpha_rule.h"
#include "detect/word_detector.h"
#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

/// One slot: an array of carriers for each antenna.
using slot_data = const cfloat* const*;

/// The papers' decision-feedback recursion, in a frame that does not move.
///
/// The papers track Yhat = H S and multiply it by every decided word. With G = Yhat S^H their
/// update
///
///     Yhat(i) = Yhat(i-1) X + (1 - alpha) D E_1^H    becomes    G += (1 - alpha) D (S E_1)^H,
///
/// and G is simply the channel, which nothing permutes or rotates.
///
/// An antenna with an erased slot is left out of that word: its rows of G and Y count as zero, so
/// it adds nothing to a metric, a phase error or an update. With all antennas erased the metrics
/// are equal, and the LLRs of the word and of the next are 0.
class channel_tracker
{
public:
    explicit channel_tracker(const detector_setup& setup);

    /// Takes slot `slot` of a reference; slot 0 forgets the past. `turn` multiplies the slot.
    void add_reference(int slot, slot_data antennas, const lane_matrix* turn = nullptr);

    /// Takes slot `slot` of a word.
    void add_data(int slot, slot_data antennas, const lane_matrix* turn = nullptr);

    /// Finds the word that best explains the slots, and how well it does.
    void decide();

    /// In place of decide(), for a cyclic code whose states have been found some other way.
    void fit_to(const int32_t* states);

    bool has_erasure() const { return d_erased_count > 0; }

    /// Whether nothing is left of the word that was added last.
    bool is_erased() const { return d_erased_count == int(d_erased.size()); }

    /// Lets the decider pass a word that is erased.
    void skip_word();

    /// The estimate that decide() used.
    const lane_matrix& used_estimate() const { return d_erased_count > 0 ? d_masked : d_estimate; }

    /// Call when a burst begins. Within one, an erased slot of a reference is filled in from the
    /// last frame.
    void forget() { d_estimate.fill(0); }

    /// Each lane's |D|^2 over `noise_energy`, in a buffer that the caller may change.
    float* normalised_residual(float noise_energy);

    /// The update above, with the alpha that `rule` takes from `residual`. Returns the mean alpha.
    float update(alpha_rule& rule, const float* residual);

    /// sum += gain D (S E_1)^H, with a gain for each lane.
    void add_step(const float* gain, lane_matrix& sum);

    word_decider& decider() const { return *d_decider; }
    lane_matrix& estimate() { return d_estimate; }
    const lane_matrix& estimate() const { return d_estimate; }
    const lane_matrix& received() const { return d_received; }
    const lane_matrix& decided() const { return d_decided; }
    kernels::word_fit& fit() { return d_fit; }
    const kernels::word_fit& fit() const { return d_fit; }

private:
    void predict_reference(int antenna);
    void add_sparse_reference();

    const codebook& d_book;
    int d_lanes;
    lane_team d_team;
    std::unique_ptr<word_decider> d_decider;
    lane_matrix d_estimate;
    lane_matrix d_last_estimate;
    lane_matrix d_masked{0, 0, 0};
    std::vector<bool> d_erased;
    int d_erased_count = 0;
    lane_matrix d_reference_received;
    lane_matrix d_reference_sent;
    lane_matrix d_received;
    lane_matrix d_decided;
    kernels::word_fit d_fit;
    aligned_vector<int32_t> d_columns;
    aligned_vector<float> d_unit_gain;
    aligned_vector<float> d_normalised_residual;
    aligned_vector<float> d_gain;
};

} // namespace gr::diffmimo
