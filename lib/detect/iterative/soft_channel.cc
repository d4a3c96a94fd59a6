// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/iterative/soft_channel.h"

namespace gr::diffmimo
{

namespace
{

struct doppler_hypothesis {
    double cycles; ///< a slot; neighbours are close enough to lose little

    /// While it predicts best. Longer blocks cost less, but the first pass must predict across one.
    int block_slots;
};

constexpr std::array<doppler_hypothesis, 6> dopplers{
    {{0, 4}, {5e-4, 4}, {1.5e-3, 4}, {4e-3, 2}, {0.01, 2}, {0.025, 1}}};

/// Soft symbols pull less than known ones, and the step is lengthened to make up for that (Fisher's
/// scoring). Strong carriers need no such help, and a step twice too long would not converge.
constexpr float least_information = 0.6F;

/// Jakes' fading of unit power, up to w radians a slot: the slope has the variance w^2 / 2. The
/// curvature has 3 w^4 / 8 within a band of w / pi, so a density of 3 pi w^3 / 8.
std::vector<motion_model> fading_models(double power)
{
    std::vector<motion_model> models;
    for (const doppler_hypothesis& doppler : dopplers) {
        const double w = 2 * pi * doppler.cycles;
        models.push_back({power * w * w / 2, 0, power * 3 * pi / 8 * w * w * w});
    }
    return models;
}

/// From a steady offset to the phase noise of a poor oscillator. The lead leaves an offset of up to
/// about 0.05 radians a slot.
const std::vector<motion_model>& phase_models()
{
    constexpr double offset = 0.05 * 0.05;
    static const std::vector<motion_model> models{{offset, 0, 0},       {offset, 1e-5, 1e-9},
                                                  {offset, 1e-4, 1e-7}, {offset, 1e-3, 1e-7},
                                                  {offset, 1e-2, 1e-6}, {offset, 1e-4, 1e-4}};
    return models;
}

/// Sample clocks differ steadily, by some 50 ppm.
std::vector<motion_model> clock_model(const carrier_map& map)
{
    const double tilt_per_slot = 2 * pi * 50e-6 * map.slot_samples() / map.fft();
    return {{tilt_per_slot * tilt_per_slot, 0, 0}};
}

} // namespace

soft_channel::soft_channel(const carrier_map& map, int rx_antennas, int streams,
                           const frame_layout& frame, double extra_delay)
    : d_carriers(map.carriers()), d_antennas(rx_antennas), d_streams(streams), d_frame(frame),
      d_bins(lane_values<float>(d_carriers)), d_window(map, extra_delay),
      d_fading_models(fading_models(d_window.gain())), d_clock_model(clock_model(map)),
      d_noise(d_carriers, rx_antennas), d_score(d_bins.size() * plane_count()),
      d_received(d_bins.size() * 2 * rx_antennas * frame.word_slots),
      d_gains(d_score.size() * frame.word_slots)
{
    std::copy(map.bins().begin(), map.bins().end(), d_bins.begin());
}

void soft_channel::start(const cfloat* slots, int64_t count, float noise_variance,
                         const std::vector<float>& relative_noise)
{
    d_slots = slots;
    d_count = count;
    d_is_first_pass = true;
    d_block = 0;
    d_information = 1;
    d_noise.start(slots, count, noise_variance, relative_noise);
    d_used.resize(count);
    d_phase.start(1, phase_models());
    d_tilt.start(1, d_clock_model);
    d_fading.start(d_score.size(), d_fading_models);
    d_block_starts.assign(1, 0);
}

/// The first block is one column of the reference for each stream, which shows all of H. Early
/// blocks are short, as each still adds much. No block splits a word.
void soft_channel::open_block()
{
    const int64_t first = d_block_starts.back();
    const int64_t length =
        first == 0 ? d_streams
                   : std::clamp<int64_t>(first / 2, 1, dopplers[d_fading.best()].block_slots);
    int64_t end = first;
    while (end < std::min(d_count, first + length))
        end += d_frame.slot_in_frame(end) < d_frame.reference_slots ? 1 : d_frame.word_slots;
    d_block_starts.push_back(end);
    d_fading.add_point(float(first + end - 1) / 2);
}

kernels::slot_planes soft_channel::planes_of(int64_t slot, int part)
{
    return {d_carriers,
            d_antennas,
            d_streams,
            d_bins.data(),
            d_noise.carrier_weights(),
            d_noise.step_weights(),
            d_noise.slot_weights(slot),
            d_is_first_pass && d_block == 0 ? HUGE_VALF : d_noise.most_residual(),
            &d_received[part * d_bins.size() * 2 * d_antennas],
            &d_gains[part * d_score.size()]};
}

void soft_channel::match(int64_t slot, int part, float* statistics)
{
    if (d_is_first_pass) {
        if (slot == d_block_starts[d_block])
            open_block();
        d_phase.add_point(float(slot));
        d_tilt.add_point(float(slot));
    }
    const auto& [phase, tilt] =
        d_used[slot] = {*d_phase.estimate(slot).value, *d_tilt.estimate(slot).value};
    const kernels::track_state fading = d_fading.estimate(d_block);
    kernels::match_slot(planes_of(slot, part), d_slots + slot * d_antennas * d_bins.size(),
                        {fading.value, fading.slope, float(slot) - d_fading.time(d_block), phase,
                         tilt + d_window.middle_tilt(), d_noise.variance()},
                        statistics);
}

void soft_channel::learn(int64_t slot, int part, const float* moments)
{
    const kernels::slot_fit fit =
        kernels::fit_slot(planes_of(slot, part), moments, d_score.data(),
                          d_noise.carrier_residuals(), d_noise.slot_residuals(slot));
    const float share = d_noise.share(slot);
    // The step is for the antenna that is heard best. For the mean it would be too long there.
    const float* weights = d_noise.slot_weights(slot);
    d_block_weight += *std::max_element(weights, weights + d_antennas);
    if (d_is_first_pass && d_block == 0) {
        // Without H the residuals are the signal itself.
        std::fill_n(d_noise.carrier_residuals(), d_bins.size() * d_antennas, 0.0F);
        std::fill_n(d_noise.slot_residuals(slot), d_antennas,
                    d_noise.variance() * float(d_carriers));
    } else if (share > 0) {
        // The score's variance is the Fisher information; with known symbols, the noise's.
        const float known = d_noise.variance() * share * float(d_antennas * d_carriers);
        const float heard = fit.score_energy < known ? fit.score_energy / known : 1;
        d_information += (std::max(heard, least_information) - d_information) / 8;
        if (d_is_first_pass)
            d_noise.follow(slot);
    }
    measure_phase(slot, fit);
    if (slot + 1 == d_block_starts[d_block + 1])
        close_block();
}

/// Least squares for the two small turns that would best fit y to H x.
void soft_channel::measure_phase(int64_t slot, const kernels::slot_fit& fit)
{
    const auto& [plain, by_bin, by_square] = fit.power;
    const float determinant = (plain * by_square - by_bin * by_bin) * d_information;
    const float errors[2] = {(by_square * fit.turn[0] - by_bin * fit.turn[1]) / determinant,
                             (plain * fit.turn[1] - by_bin * fit.turn[0]) / determinant};
    const bool usable = determinant > 0 && std::abs(errors[0]) < 2 && std::abs(errors[1]) < 2;
    const float scale = usable ? d_noise.variance() / (2 * determinant) : 0;
    // The first block is what the phase and the tilt are counted from.
    const bool is_origin = d_is_first_pass && d_block == 0 && slot == d_streams / 2;
    const float nominal = d_noise.variance() / float(d_antennas * d_carriers);
    const float origins[2] = {nominal, 12 * nominal / float(d_carriers * d_carriers)};
    for (int which = 0; which < 2; ++which) {
        parameter_track& one = which == 0 ? d_phase : d_tilt;
        *one.measured(slot) = d_used[slot][which] + (usable ? errors[which] : 0);
        one.variance(slot) = is_origin ? origins[which]
                             : usable  ? scale * (which == 0 ? by_square : plain)
                                       : HUGE_VALF;
        if (d_is_first_pass) {
            one.update(slot);
            one.predict(slot);
        }
    }
}

/// A Newton step from the estimate that was used gives the measurement. With E[x x^H] = I /
/// streams, it is H + streams score / (slots information), filtered over the carriers.
void soft_channel::close_block()
{
    const float scale =
        d_block_weight > 0 ? float(d_streams) / (d_block_weight * d_information) : 0;
    d_window.apply(plane_count(), d_score.data(), scale, d_fading.estimate(d_block).value,
                   d_fading.measured(d_block));
    d_fading.variance(d_block) = scale > 0 ? d_noise.variance() * scale : HUGE_VALF;
    std::fill(d_score.begin(), d_score.end(), 0.0F);
    d_block_weight = 0;
    if (d_is_first_pass) {
        follow_phase(d_block);
        d_fading.update(d_block);
    }
    ++d_block;
}

/// Takes out of a block's measurement of H what the phase and the tilt have since taken on, so that
/// no error is corrected twice.
void soft_channel::follow_phase(size_t block)
{
    float changes[2] = {};
    const auto slots = float(d_block_starts[block + 1] - d_block_starts[block]);
    for (int64_t slot = d_block_starts[block]; slot < d_block_starts[block + 1]; ++slot) {
        const std::array<float, 2> now{*d_phase.estimate(slot).value, *d_tilt.estimate(slot).value};
        for (int which = 0; which < 2; ++which)
            changes[which] += (now[which] - d_used[slot][which]) / slots;
        d_used[slot] = now;
    }
    kernels::turn_planes(d_carriers, d_antennas * d_streams, d_bins.data(), changes[0], changes[1],
                         d_fading.measured(block));
}

void soft_channel::smooth()
{
    d_noise.learn();
    d_phase.smooth();
    d_tilt.smooth();
    for (size_t block = 0; block < d_block; ++block)
        follow_phase(block);
    d_fading.smooth();
    d_is_first_pass = false;
    d_block = 0;
}

} // namespace gr::diffmimo
