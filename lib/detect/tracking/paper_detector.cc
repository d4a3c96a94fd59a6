// SPDX-License-Identifier: GPL-3.0-or-later
// The published detector: every carrier decides and tracks alone, and decisions are hard.
#include "detect/tracking/channel_tracker.h"

namespace gr::diffmimo
{

namespace
{

class paper_detector final : public word_detector
{
public:
    explicit paper_detector(const detector_setup& setup)
        : word_detector(setup), d_tracker(setup),
          d_alpha(make_alpha_rule(setup.alpha, setup.book.tx_antennas(), carriers())),
          d_width(carriers() * setup.book.bits)
    {
    }

    void read_labels(int32_t* labels) const override { d_tracker.decider().read_labels(labels); }
    void read_soft_bits(float* bits) override
    {
        if (d_unknown_words > 0)
            std::fill_n(bits, d_width, 0.0F);
        else
            word_detector::read_soft_bits(bits);
    }
    cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const override
    {
        return d_tracker.estimate().get(carrier, rx_antenna, tx_antenna);
    }

private:
    void on_burst() override { d_tracker.forget(); }
    void on_frame(int64_t slots) override
    {
        d_alpha->restart(slots);
        d_unknown_words = 0;
    }
    void on_reference(int slot, slot_data data) override { d_tracker.add_reference(slot, data); }
    void on_data(int slot, slot_data data) override { d_tracker.add_data(slot, data); }

    float on_word() override
    {
        d_tracker.decide();
        // The next word is told from this one's state.
        d_unknown_words = d_tracker.is_erased() ? 2 : std::max(0, d_unknown_words - 1);
        if (d_tracker.is_erased())
            return 1;
        return d_tracker.update(*d_alpha, d_tracker.normalised_residual(noise_energy()));
    }

    channel_tracker d_tracker;
    std::unique_ptr<alpha_rule> d_alpha;
    int d_width;
    int d_unknown_words = 0;
};

} // namespace

std::unique_ptr<word_detector> make_paper_detector(const detector_setup& setup)
{
    return std::make_unique<paper_detector>(setup);
}

} // namespace gr::diffmimo
