// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/alpha_rule.h"
#include "detect/tracking/channel_tracker.h"
#include "detect/word_detector.h"

namespace gr::diffmimo
{

/// The published detector: every carrier decides and tracks alone, and decisions are hard.
/// Better detectors extend it.
class tracking_detector : public word_detector
{
public:
    explicit tracking_detector(const detector_setup& setup);

    void read_labels(int32_t* labels) const override;
    cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const override
    {
        return d_tracker.estimate().get(carrier, rx_antenna, tx_antenna);
    }

protected:
    void on_frame(int64_t slots) override;
    void on_reference(int slot, const cfloat* const* antennas) override;
    void on_data(int slot, const cfloat* const* antennas) override;
    float on_word() override;

    /// What to multiply the next slot by, or null.
    virtual const lane_matrix* next_turn() { return nullptr; }

    /// Learns from a decided word, and returns the mean alpha. It may change `misfit`.
    virtual float adapt(float* misfit);

    channel_tracker& tracker() { return d_tracker; }

private:
    channel_tracker d_tracker;
    std::unique_ptr<alpha_rule> d_alpha;
    aligned_vector<float> d_misfit;
    aligned_vector<float> d_gain;
};

} // namespace gr::diffmimo
