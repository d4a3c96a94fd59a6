// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/locked_detector.h"

#include "kernels/detection/misfit.h"
#include "kernels/detection/soft_bits.h"

#include <utility>

namespace gr::diffmimo
{

locked_detector::locked_detector(const detector_setup& setup)
    : tracking_detector(setup), d_frame(setup.frame), d_loop(setup.carrier_bins, setup.frame),
      d_bits(setup.carriers(), setup.book.bits),
      d_usual_misfit(lane_values<float>(setup.carriers())),
      d_confidence(lane_values<float>(setup.carriers())), d_antennas(setup.rx_antennas)
{
}

void locked_detector::read_soft_bits(float* bits)
{
    tracker().decider().read_soft_bits(d_confidence.data(), d_bits);
    kernels::write_by_lane(d_bits, carriers(), bits);
}

cfloat locked_detector::channel_gain(int carrier, int rx_antenna, int tx_antenna) const
{
    return tracking_detector::channel_gain(carrier, rx_antenna, tx_antenna) *
           std::conj(d_loop.turn().get(carrier, 0, 0));
}

void locked_detector::on_burst()
{
    constexpr int long_reference = 16;
    d_loop.restart();
    d_opening.clear();
    d_least_misfit = 2;
    d_keeps_opening = d_frame.reference_slots >= long_reference;
    std::fill(d_usual_misfit.begin(), d_usual_misfit.end(), 1.0F);
}

void locked_detector::on_reference(int slot, const cfloat* const* antennas)
{
    keep(antennas);
    d_is_first_word = true;
    tracking_detector::on_reference(slot, antennas);
}

void locked_detector::on_data(int slot, const cfloat* const* antennas)
{
    keep(antennas);
    tracking_detector::on_data(slot, antennas);
}

float locked_detector::on_word()
{
    if (std::exchange(d_keeps_opening, false))
        replay_opening();
    if (std::exchange(d_is_first_word, false))
        on_first_word();
    return tracking_detector::on_word();
}

void locked_detector::keep(const cfloat* const* antennas)
{
    for (size_t n = 0; d_keeps_opening && n < d_antennas.size(); ++n)
        d_opening.insert(d_opening.end(), antennas[n], antennas[n] + carriers());
}

/// Nothing steers the loop during the first reference, so a long one is smeared by the drift. The
/// first word shows that drift, and the reference is then read again without it.
void locked_detector::replay_opening()
{
    tracker().decide();
    d_loop.restart_from_first_word(tracker().fit());
    for (int slot = 0; slot < d_frame.reference_slots + d_frame.word_slots; ++slot) {
        for (size_t n = 0; n < d_antennas.size(); ++n)
            d_antennas[n] = &d_opening[(slot * d_antennas.size() + n) * carriers()];
        if (slot < d_frame.reference_slots)
            on_reference(slot, d_antennas.data());
        else
            on_data(slot - d_frame.reference_slots, d_antennas.data());
    }
}

void locked_detector::judge_word(const float* misfit)
{
    // A carrier that keeps fitting worse than the rest, under a spur say, is trusted less.
    d_least_misfit = std::max(1.0F, kernels::capped_mean(misfit, carriers(), 8 * d_least_misfit));
    kernels::smooth(misfit, carriers(), 1.0F / 16, d_usual_misfit.data());
    kernels::weigh_by_level(d_usual_misfit.data(), carriers(), d_least_misfit,
                            float(samples_per_word()) / noise_energy(), misfit,
                            d_confidence.data());
}

float locked_detector::adapt(float* misfit)
{
    d_loop.correct(tracker().fit());
    judge_word(misfit);
    // One carrier sees only N T samples of the noise, which makes its own alpha jumpy.
    std::fill_n(misfit, carriers(), kernels::capped_mean(misfit, carriers(), HUGE_VALF));
    return tracking_detector::adapt(misfit);
}

std::unique_ptr<word_detector> make_locked_detector(const detector_setup& setup)
{
    return std::make_unique<locked_detector>(setup);
}

} // namespace gr::diffmimo
