// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tap_filters.h"

#include <cmath>
#include <numeric>

namespace gr::diffmimo
{

namespace tap_step = kernels::tap_step;

tap_filters::tap_filters(int taps, float words_per_look)
    : d_words_per_look(words_per_look), d_first_motion(0.1F / std::max(4.0F, words_per_look)),
      d_motion(d_first_motion), d_planned_motion(d_motion), d_power(taps), d_value(taps),
      d_cross(taps), d_rate(taps), d_steps(taps, tap_step::count)
{
}

void tap_filters::restart() { d_motion = d_first_motion; }

void tap_filters::start_frame(const float* seen, float noise)
{
    // The reference is this many words old, on average, at the first word.
    const float age = (d_words_per_look + 1) / 2;
    for (size_t tap = 0; tap < d_power.size(); ++tap) {
                d_power[tap] = std::max(seen[tap] - noise, 0.02F * noise);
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

void tap_filters::learn(const float* powers, float evidence)
{
    d_motion = std::clamp(d_motion * std::exp(0.2F * std::clamp(evidence, -3.0F, 3.0F)),
                          d_first_motion / 100, 0.5F);
    for (size_t tap = 0; tap < d_power.size(); ++tap)
        d_power[tap] += 0.1F * (powers[tap] + d_value[tap] - d_power[tap]);
}

} // namespace gr::diffmimo
