// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/phase_loop.h"
#include "detect/tracking/tracking_detector.h"

namespace gr::diffmimo
{

/// The published detector made fit for radios: a phase loop, alpha from the misfit of all carriers
/// together, and soft bits.
class locked_detector : public tracking_detector
{
public:
    explicit locked_detector(const detector_setup& setup);

    void read_soft_bits(float* bits) override;
    cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const override;

protected:
    void on_burst() override;
    void on_reference(int slot, const cfloat* const* antennas) override;
    void on_data(int slot, const cfloat* const* antennas) override;
    float on_word() override;
    const lane_matrix* next_turn() override { return &d_loop.next_turn(); }
    float adapt(float* misfit) override;

    phase_loop& loop() { return d_loop; }

    /// Sets the confidence from the last word.
    void judge_word(const float* misfit);

    /// The slots of a frame's first word are in, and it is about to be decided.
    virtual void on_first_word() {}

    /// What each carrier's soft bits of the last word are multiplied by.
    float* confidence() { return d_confidence.data(); }

private:
    void keep(const cfloat* const* antennas);
    void replay_opening();

    frame_layout d_frame;
    phase_loop d_loop;
    planes d_bits;
    aligned_vector<float> d_usual_misfit;
    float d_least_misfit = 1; ///< that soft bits assume: the mean, with outliers cut down
    aligned_vector<float> d_confidence;
    bool d_is_first_word = false;
    bool d_keeps_opening = false;
    std::vector<cfloat> d_opening;
    std::vector<const cfloat*> d_antennas;
};

} // namespace gr::diffmimo
