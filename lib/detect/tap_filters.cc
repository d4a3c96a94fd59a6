// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tap_filters.h"

#include <cmath>
#include <numeric>

namespace gr::diffmimo
{

namespace tap_step = kernels::tap_step;
namespace tap_sum = kernels::tap_sum;

tap_filters::tap_filters(int taps, int links, float words_per_look)
    : d_link_share(1 / float(links)), d_words_per_look(words_per_look),
      d_first_motion(0.1F / std::max(4.0F, words_per_look)), d_motion(d_first_motion),
      d_planned_motion(d_motion), d_power(taps), d_value(taps), d_cross(taps), d_rate(taps),
      d_steps(taps, tap_step::count)
{
}

void tap_filters::restart() { d_motion = d_first_motion; }

void tap_filters::start_frame(const planes& sums, float noise)
{
    // The reference is this many words old, on average, at the first word.
    const float age = (d_words_per_look + 1) / 2;
    for (size_t tap = 0; tap < d_power.size(); ++tap) {
        const float seen = sums.at(tap_sum::power, int(tap)) * d_link_share;
        d_power[tap] = std::max(seen - noise, 0.02F * noise);
        const float gain = d_power[tap] / (d_power[tap] + noise);
        d_steps.at(tap_step::value_gain, int(tap)) = gain;
        d_rate[tap] = d_motion * d_motion * d_power[tap];
        d_cross[tap] = age * d_rate[tap];
        d_value[tap] = gain * noise + age * d_cross[tap];
    }
    d_planned_motion = d_motion;
    d_span = 1;
}

/// Words are pooled while that costs nothing: while each adds little to what is known, and the
/// channel moves by much less than the noise.
int tap_filters::next_span(float noise) const
{
    const float word_noise = noise * float(d_span);
    const float doubt = *std::max_element(d_value.begin(), d_value.end());
    const float power = std::reduce(d_power.begin(), d_power.end());
    const float sample_noise = word_noise * float(d_power.size()) / d_words_per_look;
    const float span =
        std::min({0.15F * word_noise / doubt, std::sqrt(0.25F * sample_noise / power) / d_motion,
                  4 * d_words_per_look, 2.0F * float(d_span)});
    return span > 1 ? int(span) : 1;
}

void tap_filters::plan_step(float noise)
{
    const int span = next_span(noise);
    const float words = float(d_span + span) / 2;
    const float wander = 0.5F * d_motion * d_motion * d_motion * words;

    const float surer = 1 / (d_motion * d_motion) - 1 / (d_planned_motion * d_planned_motion);
    float gain_sum = 0;
    for (size_t tap = 0; tap < d_power.size(); ++tap) {
        const float inverse = 1 / (d_value[tap] + noise);
        const float value_gain = d_value[tap] * inverse;
        const float rate_gain = d_cross[tap] * inverse;
        float value = value_gain * noise;
        float cross = rate_gain * noise;
        float rate = std::max(0.0F, d_rate[tap] - rate_gain * d_cross[tap]);

        // A change of mind about the motion acts as a measurement that the rate is 0.
        const float weight = surer / d_power[tap];
        const float kept = 1 / std::max(0.5F, 1 + weight * rate);
        const float pull = weight * kept * cross;
        value = std::max(0.0F, value - pull * cross);
        cross *= kept;
        rate *= kept;

        const float fresh = wander * d_power[tap];
        d_value[tap] = value + words * (2 * cross + words * (rate + fresh / 3));
        d_cross[tap] = cross + words * (rate + fresh / 2);
        d_rate[tap] = rate + fresh;
        float* step = &d_steps.at(0, int(tap));
        step[tap_step::value_gain * tile_lanes] = value_gain;
        step[tap_step::rate_gain * tile_lanes] = rate_gain;
        step[tap_step::rate_kept * tile_lanes] = kept;
        step[tap_step::advance * tile_lanes] = words * kept - pull;
        gain_sum += value_gain;
    }
    d_gain = std::min(1.0F, gain_sum / float(d_power.size()) * d_words_per_look / float(d_span));
    d_planned_motion = d_motion;
    d_span = span;
}

void tap_filters::learn(const planes& sums, float noise)
{
    // How far the filters lag, in standard deviations.
    const float deviation = std::sqrt(noise / 2);
    const auto lag = [&](float agreement, float energy) {
        return std::min(3.0F,
                        std::max(-3.0F, agreement / (deviation * std::sqrt(energy) + 1e-35F)));
    };
    float all_agreement = 0;
    float all_energy = 0;
    for (int tap = 0; tap < int(d_power.size()); ++tap) {
        const float agreement = sums.at(tap_sum::agreement, tap);
        const float energy = sums.at(tap_sum::recent_energy, tap);
        all_agreement += agreement;
        all_energy += energy;
        // A delay that lags by itself has an echo that is new, or was too weak to be seen at first.
        d_value[tap] *= 1 + 0.3F * std::max(0.0F, lag(agreement, energy) - 1);
        const float seen = sums.at(tap_sum::power, tap) * d_link_share + d_value[tap];
        d_power[tap] += 0.1F * (seen - d_power[tap]);
    }
    // Without evidence the motion sinks, since a channel at rest gives little.
 d_motion = std::clamp(d_motion * std::exp(0.2F * (lag(all_agreement, all_energy) - 0.25F)),
                          d_first_motion / 100, 0.5F);
}

} // namespace gr::diffmimo
