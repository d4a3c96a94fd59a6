// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/faults/tone_tracker.h"

#include "kernels/dot_products.h"

namespace gr::diffmimo
{

namespace
{

/// The least gain leaves an error 20 dB under a carrier. The largest takes a whole carrier.
constexpr double least_tone_gain = 0.005;
constexpr double most_tone_gain = 0.6;

} // namespace

tone_tracker::tone_tracker(int block, double cycles, double noise)
    : d_wave(block), d_frequency(2 * pi * cycles), d_gain(0.4), d_used_gain(d_gain),
      d_variance(noise)
{
}

void tone_tracker::subtract(cdouble amplitude, cfloat* samples) const
{
    const cfloat factor(amplitude);
    for (size_t t = 0; t < d_wave.size(); ++t)
        samples[t] -= factor * d_wave[t];
}

void tone_tracker::predict(cfloat* residual)
{
    const auto block = double(d_wave.size());
    const cdouble step = std::polar(1.0, d_frequency / block);
    cdouble value = std::polar(1.0, -d_frequency / block * (block - 1) / 2);
    for (cfloat& entry : d_wave) {
        entry = cfloat(value);
        value *= step;
    }
    subtract(d_amplitude, residual);
}

void tone_tracker::correct(cfloat* residual, cfloat* samples)
{
    const auto block = int(d_wave.size());
    const cdouble innovation(kernels::conjugate_dot(residual, d_wave.data(), block) / float(block));
    const cdouble predicted = d_amplitude;
    const bool cancels = d_state == standing::confirmed;
    if (d_age++ == 0) {
        d_amplitude = innovation;
        d_mean_power = power();
    } else if (is_dormant()) {
        listen(d_amplitude + innovation);
    } else {
        judge(innovation);
        if (d_silent_blocks == 0 && d_state != standing::lost)
            filter(innovation);
    }
    const cdouble estimate = d_silent_blocks == 0 ? d_amplitude : 0;
    subtract(estimate - predicted, residual);
    if (cancels)
        subtract(estimate, samples);
    d_amplitude *= std::polar(1.0, d_frequency + d_sweep / 2);
    d_frequency += d_sweep;
}

void tone_tracker::filter(cdouble innovation)
{
    constexpr double smoothing = 1.0 / 16;
    // A pulse must not throw the filter, and a lag of half a radian must still reach it.
    const double level = this->level();
    const double limit = std::max(9 * d_variance, 0.25 * level);
    if (std::norm(innovation) > limit)
        innovation *= std::sqrt(limit / std::norm(innovation));
    const cdouble turned = innovation * std::conj(d_amplitude) / std::sqrt(power());
    d_variance += smoothing * (std::norm(turned) - d_variance);
    d_covariance += smoothing * (std::real(turned * std::conj(d_past[1])) - d_covariance);
    d_past[1] = d_past[0];
    d_past[0] = turned;

    // White innovations narrow the filter by 1.5 % a block, and pure lag widens it by 14 %.
    const double scale = d_variance + 1e-12 * power();
    d_gain = std::clamp(d_gain * std::exp(0.15 * (d_covariance / scale - 0.1)), least_tone_gain,
                        most_tone_gain);
    // The estimate's error is held to a fifth of the tone, so a weak one coasts through a burst.
    const double white = std::max(0.1 * scale, scale - std::max(0.0, d_covariance));
    const double g = d_used_gain = std::min(d_gain, 0.1 * level / white);
    const double phase_error = turned.imag() * std::sqrt(power()) / level;
    d_amplitude += (1 - (1 - g) * (1 - g) * (1 - g)) * innovation;
    d_frequency += 1.5 * g * g * (2 - g) * phase_error;
    d_sweep += g * g * g * phase_error;
    d_mean_power += (power() - d_mean_power) / 64;
}

void tone_tracker::judge(cdouble innovation)
{
    const double heard = std::norm(d_amplitude + innovation);
    if (!(power() > 0 && std::isfinite(heard))) {
        d_state = standing::lost;
    } else if (d_state == standing::on_trial) {
        // Both are longer than any preamble goes without a flip.
        constexpr int clear_trial_blocks = 14;
        constexpr int trial_blocks = 24;
        d_trial_error += std::norm(innovation);
        d_trial_energy += heard;
        if (d_age >= clear_trial_blocks && d_trial_error < 0.1 * d_trial_energy)
            d_state = standing::confirmed;
        else if (d_age >= trial_blocks)
            d_state = d_trial_error < 0.5 * d_trial_energy ? standing::confirmed : standing::lost;
    } else {
        // A tone that stops must not be put back in. One that fades or escapes is given up.
        const bool silent = heard < power() / 32 && power() > 16 * d_variance;
        d_silent_blocks = silent ? d_silent_blocks + 1 : 0;
        d_benefit +=
            (std::clamp((heard - std::norm(innovation)) / level(), -3.0, 3.0) - d_benefit) / 64;
        if (d_benefit < 0.2)
            d_state = standing::lost;
    }
}

/// A keyed tone comes back at about its old level and frequency, with any phase.
void tone_tracker::listen(cdouble heard)
{
    // Longer pauses cost a search, and so a burst or two for each 250,000 samples at the most.
    constexpr int most_dormant_blocks = 4096;
    constexpr double settling_gain = 0.1;
    const double ratio = std::norm(heard) / power();
    if (!(ratio < 4) || ++d_silent_blocks > most_dormant_blocks) {
        d_state = standing::lost;
    } else if (ratio > 1.0 / 3) {
        d_amplitude = heard / std::sqrt(ratio);
        d_gain = std::max(d_gain, settling_gain);
        d_silent_blocks = 0;
    }
    d_sweep = 0;
}

} // namespace gr::diffmimo
