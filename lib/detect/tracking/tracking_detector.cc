// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/tracking_detector.h"

#include "kernels/detection/misfit.h"

namespace gr::diffmimo
{

tracking_detector::tracking_detector(const detector_setup& setup)
    : word_detector(setup),
      d_tracker(setup.book, setup.rx_antennas, setup.carriers(), setup.threads),
      d_alpha(make_alpha_rule(setup.alpha, setup.book.tx_antennas(), setup.carriers())),
      d_misfit(lane_values<float>(setup.carriers())), d_gain(d_misfit)
{
}

void tracking_detector::read_labels(int32_t* labels) const
{
    d_tracker.decider().read_labels(labels);
}

void tracking_detector::on_frame(int64_t slots) { d_alpha->restart(slots); }

void tracking_detector::on_reference(int slot, const cfloat* const* antennas)
{
    d_tracker.add_reference(slot, antennas, next_turn());
}

void tracking_detector::on_data(int slot, const cfloat* const* antennas)
{
    d_tracker.add_data(slot, antennas, next_turn());
}

float tracking_detector::on_word()
{
    d_tracker.decide();
    const float scale = 1 / noise_energy();
    const float* energy = d_tracker.fit().residual_energy.data();
    std::transform(energy, energy + carriers(), d_misfit.begin(),
                   [scale](float value) { return value * scale; });
    return adapt(d_misfit.data());
}

float tracking_detector::adapt(float* misfit)
{
    float* alpha = d_gain.data();
    d_alpha->choose(misfit, alpha);
    const float mean_alpha = kernels::capped_mean(alpha, carriers(), 1);
    std::transform(alpha, alpha + carriers(), d_gain.begin(),
                   [](float value) { return 1 - value; });
    d_tracker.update(d_gain.data());
    return mean_alpha;
}

std::unique_ptr<word_detector> make_paper_detector(const detector_setup& setup)
{
    return std::make_unique<tracking_detector>(setup);
}

} // namespace gr::diffmimo
