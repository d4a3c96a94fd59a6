// SPDX-License-Identifier: GPL-3.0-or-later
// The published detector made fit for radios: it gains a PLL and soft bits, and takes alpha from
// the residual of all carriers together.
#include "detect/tracking/derotator.h"
#include "detect/tracking/soft_demapper.h"

namespace gr::diffmimo
{

namespace
{

class locked_detector final : public word_detector
{
public:
    explicit locked_detector(const detector_setup& setup)
        : word_detector(setup), d_tracker(setup), d_derotator(setup, d_tracker), d_demapper(setup),
          d_alpha(make_alpha_rule(setup.alpha, setup.book.tx_antennas(), carriers()))
    {
    }

    void read_labels(int32_t* labels) const override { d_tracker.decider().read_labels(labels); }
    void read_soft_bits(float* bits) override { d_demapper.write(d_tracker.decider(), bits); }
    cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const override
    {
        return d_derotator.channel_gain(carrier, rx_antenna, tx_antenna);
    }

private:
    void on_burst() override
    {
        d_derotator.restart();
        d_demapper.restart(carrier_noise());
    }
    void on_frame(int64_t slots) override { d_alpha->restart(slots); }
    void on_reference(int slot, slot_data data) override { d_derotator.add_reference(slot, data); }
    void on_data(int slot, slot_data data) override { d_derotator.add_data(slot, data); }

    float on_word() override
    {
        d_tracker.decide();
        if (d_tracker.is_erased())
            return 1;
        d_derotator.loop().update(d_tracker.fit());
        float* residual = d_tracker.normalised_residual(noise_energy());
        d_demapper.update(residual, float(samples_per_word()) / noise_energy());
        // One carrier sees only N T samples of the noise, which makes its own alpha jumpy.
        std::fill_n(residual, carriers(), kernels::capped_mean(residual, carriers(), HUGE_VALF));
        return d_tracker.update(*d_alpha, residual);
    }

    channel_tracker d_tracker;
    derotator d_derotator;
    soft_demapper d_demapper;
    std::unique_ptr<alpha_rule> d_alpha;
};

} // namespace

std::unique_ptr<word_detector> make_locked_detector(const detector_setup& setup)
{
    return std::make_unique<locked_detector>(setup);
}

} // namespace gr::diffmimo
