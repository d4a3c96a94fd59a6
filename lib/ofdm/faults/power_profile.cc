// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/faults/power_profile.h"

namespace gr::diffmimo
{

void power_profile::measure(const cfloat* samples, cfloat dc, int count)
{
    d_power.resize(count);
    std::transform(samples, samples + count, d_power.begin(),
                   [dc](cfloat sample) { return std::norm(sample - dc); });
}

int power_profile::find_step(float before, float after) const
{
    const double slope = 1.0 / after - 1.0 / before;
    const double bias = std::log(double(after) / before);
    double sum = 0;
    double highest = 0;
    size_t best = 0;
    for (size_t t = 0; t < d_power.size(); ++t) {
        sum += slope * d_power[t] + bias;
        if (sum > highest) {
            highest = sum;
            best = t + 1;
        }
    }
    return int(best);
}

/// Viterbi's algorithm over two states, the level and ten times the level. With two states the
/// survivors are told by the difference of their metrics alone.
int power_profile::mark_pulses(float level)
{
    constexpr double pulse_ratio = 10;
    // A false mark needs a log-likelihood ratio of twice this: 1 in 50,000 samples.
    constexpr double switch_cost = 5;
    enum : uint8_t { clear, pulse, as_next };
    const double slope = (1 - 1 / pulse_ratio) / level;
    d_marks.resize(d_power.size());
    double lead = -switch_cost / 2;
    for (size_t t = 0; t < d_power.size(); ++t) {
        lead = std::clamp(lead, -switch_cost, switch_cost) + slope * d_power[t] -
               std::log(pulse_ratio);
        d_marks[t] = lead > switch_cost ? pulse : (lead < -switch_cost ? clear : as_next);
    }
    uint8_t state = lead > switch_cost / 2 ? pulse : clear;
    int count = 0;
    for (size_t t = d_marks.size(); t-- > 0; count += state)
        d_marks[t] = state = d_marks[t] == as_next ? state : d_marks[t];
    return count;
}

double power_profile::unmarked_energy() const
{
    double sum = 0;
    for (size_t t = 0; t < d_power.size(); ++t)
        sum += d_marks[t] == 0 ? d_power[t] : 0;
    return sum;
}

} // namespace gr::diffmimo
