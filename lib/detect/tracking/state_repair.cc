// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/state_repair.h"

#include "kernels/detection/taps.h"

namespace gr::diffmimo
{

namespace
{

/// In radians. Every phase of a sparse state is a multiple of it; 0 if the state is dense.
double phase_step_of(const layers* shape)
{
    if (shape == nullptr)
        return 0;
    uint32_t turns = turn_of(1, std::max(shape->phases, 2));
    for (const element entry : shape->dispersions)
        turns |= entry.turn;
    return std::ldexp(2 * pi * (turns & (~turns + 1)), -32);
}

} // namespace

bool state_repair::is_needed(const codebook& book)
{
    const layers* shape = book.family->structure();
    const bool is_group =
        shape != nullptr && shape->is_group && shape->pattern_count() <= shape->blocks;
    return !book.cyclic && !is_group;
}

state_repair::state_repair(const codebook& book, channel_tracker& tracker, int lanes)
    : d_tracker(tracker), d_state(*tracker.decider().state()), d_lanes(lanes),
      d_sounding_words(book.tx_antennas() / book.slots()),
      d_slip(book.tx_antennas(), phase_step_of(book.family->structure())),
      d_shared(tracker.estimate()), d_offset(d_shared), d_step_sizes(lane_values<float>(lanes)),
      d_offset_energy(d_step_sizes), d_holdoff(lanes), d_row(book.tx_antennas())
{
}

void state_repair::restart()
{
    d_shared = d_tracker.estimate();
    d_offset.fill(0);
    std::fill(d_holdoff.begin(), d_holdoff.end(), 0);
}

void state_repair::update(const float* levels, float noise_energy, float* llr_scales)
{
    // mu is 1 - alpha of the papers' adaptive rule, with a margin so that only carriers that fit
    // clearly worse than the rest speed up. Half of it gave TAST a third more errors.
    constexpr float level_margin = 1.3F;
    // LMS adds mu / 2 to the noise, so a sound carrier pays 0.2 dB for being watched.
    constexpr float least_step = 0.1F;
    // For T = M. With T < M a fast offset follows wrong words rather than the slip.
    constexpr float most_square_step = 0.5F;
    // Of the slowest rate of adaptation. It hands an error that all carriers share back to G.
    constexpr float leak_share = 0.1F;
    const auto sounding = float(d_sounding_words);
    const float most_step = std::max(least_step, most_square_step / (sounding * sounding));
    for (int lane = 0; lane < d_lanes; ++lane) {
        const float alpha = level_margin * noise_energy / std::max(noise_energy, levels[lane]);
        d_step_sizes[lane] = std::clamp(1 - alpha, least_step, most_step);
    }
    d_tracker.add_step(d_step_sizes.data(), d_offset);
    kernels::fade(d_offset, 1 - leak_share * least_step / sounding, d_offset_energy.data());

    // Noise alone gives each of the N M entries of E mu / 2 times its variance. Their energy then
    // has a standard deviation of 1 / sqrt(N M) of its mean, and a slip must pass this many.
    constexpr float slip_deviations = 4;
    const float threshold =
        least_step / 2 * sounding * noise_energy *
        (1 + slip_deviations / std::sqrt(float(d_offset.rows() * d_offset.columns())));
    for (int lane = 0; lane < d_lanes; ++lane) {
        d_holdoff[lane] = std::max(0, d_holdoff[lane] - 1);
        const float excess = d_offset_energy[lane] - threshold;
        if (excess > 0 && std::isfinite(excess)) {
            // A word meets T / M of the excess, which counts as noise.
            llr_scales[lane] /= 1 + excess / (sounding * noise_energy);
            if (d_holdoff[lane] == 0)
                realign(lane);
        }
    }
    d_tracker.estimate() = d_shared;
    d_tracker.estimate().add(d_offset, 1);
}

void state_repair::realign(int lane)
{
    // E needs fresh words in every dimension before it can say more.
    constexpr int holdoff_soundings = 2;
    // Times |E|^2. It keeps U the identity in the directions that the receiver cannot see.
    constexpr double identity_ridge = 0.1;
    // What U does not explain is noise, or a slip that has not fully shown yet, so most is kept.
    constexpr double remainder_kept = 0.75;
    const int size = d_offset.columns();
    const auto shared = [&](int n, int m) { return cdouble(d_shared.get(lane, n, m)); };
    const auto load_row = [&](int n) {
        for (int m = 0; m < size; ++m)
            d_row[m] = shared(n, m) + cdouble(d_offset.get(lane, n, m));
    };
    d_holdoff[lane] = holdoff_soundings * d_sounding_words;

    // U is the unitary matrix nearest to G^H (G + E).
    d_slip.clear();
    double offset_energy = 0;
    for (int n = 0; n < d_offset.rows(); ++n) {
        load_row(n);
        for (int i = 0; i < size; ++i) {
            const cdouble gain = shared(n, i);
            offset_energy += std::norm(d_row[i] - gain);
            for (int j = 0; j < size; ++j)
                d_slip(i, j) += std::conj(gain) * d_row[j];
        }
    }
    for (int i = 0; i < size; ++i)
        d_slip(i, i) += identity_ridge * offset_energy;
    if (!d_slip.solve())
        return;
    d_state.correct(lane, &d_slip(0, 0));

    for (int n = 0; n < d_offset.rows(); ++n) {
        load_row(n);
        for (int i = 0; i < size; ++i) {
            cdouble gain;
            for (int j = 0; j < size; ++j)
                gain += d_row[j] * std::conj(d_slip(i, j));
            d_offset.set(lane, n, i, cfloat(remainder_kept * (gain - shared(n, i))));
        }
    }
}

} // namespace gr::diffmimo
