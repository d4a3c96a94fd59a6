// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/derotator.h"
#include "kernels/detection/nearest.h"

#include <array>

namespace gr::diffmimo
{

/// A cheap first try at a burst with SNR to spare: hard decisions, and a tracker that learns from
/// only some of the words. It is `locked` with all left out that such a burst does not need.
///
/// On each word that it learns from, it foresees how often decisions are wrong. With the signal
/// energy E = |G s|^2 on a carrier, the residual's variance v and the code's least squared distance
/// d^2, a word is taken for its neighbour with a chance of under exp(-E d^2 / (4 v)). The mean of
/// that over the carriers is the risk. While it is low the tracker rests for up to seven words in
/// eight; if it is more than the FEC can mend, the detector gives up.
class quick_detector final : public word_detector
{
public:
    /// Whether the code is cyclic and small, with words of one slot that come in opposite pairs.
    static bool suits(const codebook& book);

    explicit quick_detector(const detector_setup& setup);

    /// For the next burst on: the rate of its FEC, which sets the risk that it bears.
    void set_code_rate(double rate);

    /// If so, the rest of the burst need not be added.
    bool has_given_up() const { return !(d_risk <= d_most_risk); }

    void read_labels(int32_t* labels) const override;

    /// As read_soft_bits(), for the Viterbi decoder. It may write 7 bytes too many.
    void read_hard_bits(int8_t* bits) const;

private:
    void on_burst() override;
    void on_frame(int64_t slots) override;
    void on_reference(int slot, slot_data data) override { d_derotator.add_reference(slot, data); }
    void on_data(int slot, slot_data data) override { d_derotator.add_data(slot, data); }
    float on_word() override;

    /// Returns the alpha that it used.
    float learn();
    float measure_risk(float residual_energy) const;

    const codebook& d_book;
    channel_tracker d_tracker;
    derotator d_derotator;
    std::unique_ptr<alpha_rule> d_alpha_rule;
    kernels::pair_search d_search;
    aligned_vector<int32_t> d_state;
    aligned_vector<int32_t> d_previous_state;
    std::vector<std::array<int8_t, 8>> d_bits_of_word;
    float d_search_age = 0; ///< of its copy of the estimate, which is renewed at 1
    int d_interval = 1;     ///< words from one that is learnt from to the next
    int d_words_waited = 0;
    float d_risk = 0;
    float d_most_risk = 0;
};

} // namespace gr::diffmimo
