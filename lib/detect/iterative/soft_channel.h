// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/iterative/delay_window.h"
#include "detect/iterative/noise_map.h"
#include "detect/iterative/track.h"
#include "kernels/iterative/slot_fit.h"
#include "ofdm/frame_layout.h"

#include <array>

namespace gr::diffmimo
{

/// The channel throughout a burst, learnt from soft symbols. See docs/how-it-works.md.
///
/// On the carrier in bin b, slot t is y = exp(j (phase(t) + tilt(t) b)) H(b, t) x + noise. The
/// phase is the oscillators', and the tilt the sample clocks'; both are measured in every slot. H
/// is smooth over the carriers, and is measured once in a block of a few slots.
///
/// The first pass over a burst has only the slots so far, and predicts from them. Before each later
/// pass, smooth() makes the estimates again from all that the pass before has measured.
class soft_channel
{
public:
    /// Echoes may seem `extra_delay` samples later than the prefix allows.
    soft_channel(const carrier_map& map, int rx_antennas, int streams, const frame_layout& frame,
                 double extra_delay);

    /// The arguments are those of noise_map::start(). `slots` must stay valid during the passes.
    void start(const cfloat* slots, int64_t count, float noise_variance,
               const std::vector<float>& relative_noise);

    /// A pass takes the words and reference slots in order: first match() for each slot of one,
    /// which is its `part`, and then learn() for each, with the moments of what it was found to be.
    void match(int64_t slot, int part, float* statistics);
    void learn(int64_t slot, int part, const float* moments);

    void smooth();

    float noise_variance() const { return d_noise.variance(); }

private:
    void open_block();
    kernels::slot_planes planes_of(int64_t slot, int part);
    void measure_phase(int64_t slot, const kernels::slot_fit& fit);
    void close_block();
    void follow_phase(size_t block);
    int plane_count() const { return 2 * d_antennas * d_streams; }

    int d_carriers;
    int d_antennas;
    int d_streams;
    frame_layout d_frame;
    aligned_vector<float> d_bins;
    delay_window d_window;
    std::vector<motion_model> d_fading_models;
    std::vector<motion_model> d_clock_model;
    noise_map d_noise;
    parameter_track d_fading;
    parameter_track d_phase;
    parameter_track d_tilt;

    const cfloat* d_slots = nullptr;
    int64_t d_count = 0;
    bool d_is_first_pass = true;
    std::vector<int64_t> d_block_starts; ///< and the end of the last
    size_t d_block = 0;
    std::vector<std::array<float, 2>> d_used; ///< the phase and tilt by which each slot was turned
    float d_information = 1; ///< in a soft symbol, as a share of that in a known one
    float d_block_weight = 0;
    aligned_vector<float> d_score;
    aligned_vector<float> d_received;
    aligned_vector<float> d_gains;
};

} // namespace gr::diffmimo
