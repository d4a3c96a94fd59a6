// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/tap_filters.h"

#include <cmath>
#include <utility>

namespace gr::diffmimo
{

tap_filters::tap_filters(int taps, int links, float words_per_look)
    : d_link_share(1 / float(links)), d_words_per_look(words_per_look),
      d_first_motion(0.1F / std::max(4.0F, words_per_look)), d_motion(d_first_motion),
      d_planned_motion(d_motion), d_beliefs(taps, kernels::tap_belief::count),
      d_steps(taps, kernels::tap_step::count)
{
}

void tap_filters::restart() { d_motion = d_first_motion; }

void tap_filters::start_frame(const planes& sums, float noise)
{
    // The reference is this many words old, on average, at the first word.
    const float age = (d_words_per_look + 1) / 2;
    kernels::start_taps(sums, d_link_share, noise, d_motion, age, d_beliefs, d_steps);
    d_planned_motion = d_motion;
    d_span = d_next_span = 1;
}

void tap_filters::plan_step(float noise)
{
    const float words = float(d_span + d_next_span) / 2;
    const float wander = 0.5F * d_motion * d_motion * d_motion * words;
    const float surer = 1 / (d_motion * d_motion) - 1 / (d_planned_motion * d_planned_motion);
    const float gain_sum = kernels::plan_taps({noise, words, wander, surer}, d_beliefs, d_steps);
    d_gain = std::min(1.0F, gain_sum / float(d_beliefs.lanes()) * d_words_per_look / float(d_span));
    d_planned_motion = d_motion;
}

void tap_filters::learn(const planes& sums, float noise)
{
    const kernels::tap_totals totals = kernels::learn_taps(sums, d_link_share, noise, d_beliefs);
    // Without evidence the motion sinks, since a channel at rest gives little.
    d_motion =
        std::clamp(d_motion * std::exp(0.2F * (totals.lag - 0.25F)), d_first_motion / 100, 0.5F);

    // Words are pooled while that costs nothing: while each adds little to what is known, and the
    // channel moves by much less than the noise.
    const float word_noise = noise * float(d_span);
    const float sample_noise = word_noise * float(d_beliefs.lanes()) / d_words_per_look;
    const float span = std::min({0.25F * word_noise / totals.doubt,
                                 std::sqrt(0.5F * sample_noise / totals.power) / d_motion,
                                 4 * d_words_per_look, 2.0F * float(d_next_span)});
    d_span = std::exchange(d_next_span, span > 1 ? int(span) : 1);
}

} // namespace gr::diffmimo
