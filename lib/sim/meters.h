// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "code/word_encoder.h"
#include "sim/coherent_search.h"
#include "sim/plan.h"

/// Measures that need the true channel.
namespace gr::diffmimo
{

/// Compares the papers' Yhat with H S: over the whole matrix (paper B eq. 16), and in the direction
/// that the next word uses, where it adds to the noise (paper A eq. 29).
class tracking_meter
{
public:
    explicit tracking_meter(const simulation_plan& plan);

    /// Call after the reference.
    void start_frame(const word_detector& detector);

    /// Call before the detector has the slot.
    void add_slot(const cfloat* const* sent, const lane_matrix& truth, tally& sums) const;

    void add_word(const word_detector& detector, const word_encoder& sender, const int32_t* decided,
                  const lane_matrix& truth, tally& sums);

private:
    void read_estimate(const word_detector& detector, int lane);

    const simulation_plan& d_plan;
    word_encoder d_believed;
    antenna_arrays d_unused;
    std::vector<matrix> d_aligned; ///< Yhat S^H with the true state S
};

/// The mutual information between equally likely words and what a receiver that knows the channel
/// sees. It lays the run's own fading and noise on the words as they would be sent coherently.
class information_meter
{
public:
    explicit information_meter(const simulation_plan& plan);

    void start_word(const int32_t* labels);
    void add_slot(int slot, const cfloat* const* sent, const cfloat* const* received,
                  const lane_matrix& truth);
    void end_word(const int32_t* labels, tally& sums) const;

private:
    const simulation_plan& d_plan;
    word_encoder d_encoder;
    antenna_arrays d_words;
    antenna_arrays d_difference;
    antenna_arrays d_received;
    coherent_search d_search;
};

} // namespace gr::diffmimo
