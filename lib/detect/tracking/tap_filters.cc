// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/tap_filters.h"

#include <cmath>
#include <utility>

namespace gr::diffmimo
{

namespace
{

/// A burst starts by assuming motion, because filters that lag lose words, whereas filters that
/// are too wide only let in some noise.
float initial_doppler(float sounding_words)
{
    // A reference that turns by this much is still good to -20 dB.
    constexpr float radians_per_sounding = 0.1F;
    // Few antennas do not make the channel any faster.
    constexpr float least_sounding_words = 4;
    return radians_per_sounding / std::max(least_sounding_words, sounding_words);
}

} // namespace

tap_filters::tap_filters(int taps, int links, float sounding_words)
    : d_link_share(1 / float(links)), d_sounding_words(sounding_words),
      d_initial_doppler(initial_doppler(sounding_words)), d_doppler(d_initial_doppler),
      d_modelled_doppler(d_doppler), d_model(taps, kernels::tap_model::count),
      d_gains(taps, kernels::tap_gain::count)
{
}

void tap_filters::start_frame(const planes& sums, float noise)
{
    // The reference is this many words old, on average, at the first word.
    const float age = (d_sounding_words + 1) / 2;
    kernels::start_taps(sums, d_link_share, noise, d_doppler, age, d_model, d_gains);
    d_modelled_doppler = d_doppler;
    d_interval = d_next_interval = 1;
}

void tap_filters::compute_gains(float noise)
{
    // q / (w^3 p). Its value matters little, since w adapts until the innovations are white.
    constexpr float process_noise_scale = 0.5F;
    const float words = float(d_interval + d_next_interval) / 2; // from middle to middle
    const float process_noise = process_noise_scale * d_doppler * d_doppler * d_doppler * words;
    const float rate_information =
        1 / (d_doppler * d_doppler) - 1 / (d_modelled_doppler * d_modelled_doppler);
    const float gain_sum =
        kernels::riccati_step({noise, words, process_noise, rate_information}, d_model, d_gains);
    d_mean_gain =
        std::min(1.0F, gain_sum / float(d_model.lanes()) * d_sounding_words / float(d_interval));
    d_modelled_doppler = d_doppler;
}

void tap_filters::adapt(const planes& sums, float noise)
{
    // The step in log w for each standard deviation of correlation: w can grow tenfold in five
    // updates. In fast fading, half or twice this step gives more errors.
    constexpr float doppler_step = 0.2F;
    // A channel at rest gives little evidence either way, so without any w sinks by 5 % an update.
    constexpr float correlation_bias = 0.25F;
    // From the floor w is back at its start in nine updates. At the ceiling a straight line no
    // longer predicts even one word.
    constexpr float doppler_floor_ratio = 100;
    constexpr float most_doppler = 0.5F;
    const kernels::tap_totals totals = kernels::adapt_taps(sums, d_link_share, noise, d_model);
    d_doppler =
        std::clamp(d_doppler * std::exp(doppler_step * (totals.correlation - correlation_bias)),
                   d_initial_doppler / doppler_floor_ratio, most_doppler);

    // An update costs 2 M N FFTs, so n words share one while that loses little. That is while
    // P / R, about the gain, stays small for their mean,
    constexpr float most_pooled_gain = 0.25F;
    // and the channel's change (w n)^2 sum(p) stays under this share of a sample's noise.
    constexpr float most_change = 0.5F;
    // So that new motion is soon noticed, n is limited, and at most doubles.
    constexpr float most_soundings = 4;
    const float word_noise = noise * float(d_interval);
    const float sample_noise = word_noise * float(d_model.lanes()) / d_sounding_words;
    const float words = std::min({most_pooled_gain * word_noise / totals.largest_variance,
                                  std::sqrt(most_change * sample_noise / totals.power) / d_doppler,
                                  most_soundings * d_sounding_words, 2 * float(d_next_interval)});
    d_interval = std::exchange(d_next_interval, words > 1 ? int(words) : 1);
}

} // namespace gr::diffmimo
