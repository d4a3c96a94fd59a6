// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tap_tracker.h"

#include "kernels/taps.h"

#include <cmath>

namespace gr::diffmimo
{

tap_tracker::tap_tracker(const std::vector<int>& bins, int rx_antennas, int tx_antennas,
                         int word_slots)
    : d_delays(bins), d_rx_antennas(rx_antennas), d_links(rx_antennas * tx_antennas),
      d_words_per_look(float(tx_antennas) / float(word_slots)),
      d_first_motion(0.12F / std::max(4.0F, d_words_per_look)), d_motion(d_first_motion),
      d_beliefs(d_delays.taps()), d_value(size_t(2) * d_links * d_delays.taps()), d_rate(d_value),
      d_recent(d_value), d_value_gain(size_t(2) * d_delays.taps()), d_rate_gain(d_value_gain),
      d_power(d_value_gain), d_measured(int(bins.size()), rx_antennas, tx_antennas)
{
}

void tap_tracker::restart() { d_motion = d_first_motion; }

/// Adds the taps of `misses` to the values, and finds each delay's power and Wiener gain from them.
void tap_tracker::learn_powers(const lane_matrix& misses, float noise, bool first)
{
    const int parts = 2 * d_delays.taps();
    const float scale = 1 / float(d_delays.taps());
    std::fill(d_power.begin(), d_power.end(), 0.0F);
    for (int link = 0; link < d_links; ++link) {
        const auto* taps = reinterpret_cast<const float*>(
            d_delays.to_taps(misses, link % d_rx_antennas, link / d_rx_antennas));
        float* value = link_array(d_value, link);
        for (int i = 0; i < parts; ++i) {
            value[i] = (first ? 0 : value[i]) + scale * taps[i];
            d_power[i] += value[i] * value[i];
        }
    }
    for (size_t tap = 0; tap < d_beliefs.size(); ++tap) {
        const float seen = (d_power[2 * tap] + d_power[2 * tap + 1]) / float(d_links);
        const float power = std::max(seen - noise * d_delays.coverage(), 0.02F * noise);
        const float gain = power / (power + noise);
        d_beliefs[tap] = {power, gain * noise, 0, d_motion * d_motion * power};
        d_value_gain[2 * tap] = d_value_gain[2 * tap + 1] = gain;
    }
}

/// Expectation-maximisation, with the bins beyond the band as the missing data.
void tap_tracker::acquire(lane_matrix& gains, float variance)
{
    const int parts = 2 * d_delays.taps();
    d_measured = gains;
    for (int round = 0; round < 5; ++round) {
        if (round > 0) {
            gains.turn(-1);
            gains.add(d_measured, 1);
        }
        learn_powers(gains, variance / float(d_delays.taps()), round == 0);
        auto* taps = reinterpret_cast<float*>(d_delays.tap_buffer());
        for (int link = 0; link < d_links; ++link) {
            float* value = link_array(d_value, link);
            for (int i = 0; i < parts; ++i)
                taps[i] = value[i] *= d_value_gain[i];
            d_delays.to_carriers(gains, link % d_rx_antennas, link / d_rx_antennas);
        }
    }
    std::fill(d_rate.begin(), d_rate.end(), 0.0F);
    std::fill(d_recent.begin(), d_recent.end(), 0.0F);
}

/// One step of each delay's Riccati recursion. Returns the mean gain.
float tap_tracker::choose_gains(float noise)
{
    const float wander = 0.5F * d_motion * d_motion * d_motion;
    float sum = 0;
    for (size_t tap = 0; tap < d_beliefs.size(); ++tap) {
        belief& known = d_beliefs[tap];
        const float inverse = 1 / (known.value + noise);
        const float value_gain = known.value * inverse;
        const float rate_gain = known.cross * inverse;
        d_value_gain[2 * tap] = d_value_gain[2 * tap + 1] = value_gain;
        d_rate_gain[2 * tap] = d_rate_gain[2 * tap + 1] = rate_gain;
        sum += value_gain;

        const float rate = std::max(0.0F, known.rate - rate_gain * known.cross);
        const float cross = rate_gain * noise;
        known.value =
            value_gain * noise + 2 * cross + rate + 0 * d_motion * d_motion * known.power;
        known.cross = cross + rate;
        known.rate = rate + wander * known.power;
    }
    return sum / float(d_beliefs.size());
}

/// `evidence` is in standard deviations; above 0 the filters lag.
void tap_tracker::adapt_motion(float evidence)
{
    const float moved = std::clamp(d_motion * std::exp(0.3F / 3 * std::clamp(evidence, -3.0F, 3.0F)),
                                   d_first_motion / 100, 0.5F);
    const float ratio = std::pow(moved / d_motion, 0.5F * 2);
    d_motion = moved;
    for (size_t tap = 0; tap < d_beliefs.size(); ++tap) {
        belief& known = d_beliefs[tap];
        known.cross *= ratio;
        known.rate *= ratio * ratio;
        const float seen = (d_power[2 * tap] + d_power[2 * tap + 1]) / float(d_links) + known.value;
        known.power += 0.05F * (seen - known.power);
    }
}

float tap_tracker::update(const lane_matrix& steps, float variance, lane_matrix& gains)
{
    const float noise = d_words_per_look * variance / float(d_delays.taps());
    const float mean_gain = choose_gains(noise);
    std::fill(d_power.begin(), d_power.end(), 0.0F);
    kernels::innovation_sums sums;
    for (int link = 0; link < d_links; ++link) {
        const int row = link % d_rx_antennas;
        const int column = link / d_rx_antennas;
        kernels::track_taps(reinterpret_cast<const float*>(d_delays.to_taps(steps, row, column)),
                            2 * d_delays.taps(),
                            {d_value_gain.data(), d_rate_gain.data(), link_array(d_value, link),
                             link_array(d_rate, link), link_array(d_recent, link), d_power.data()},
                            reinterpret_cast<float*>(d_delays.tap_buffer()), sums);
        d_delays.to_carriers(gains, row, column);
    }
    const float evidence = sums.agreement / std::sqrt(noise * sums.recent_energy / 2);
    adapt_motion(std::isfinite(evidence) ? evidence : 0);
    return std::min(1.0F, mean_gain * d_words_per_look);
}

} // namespace gr::diffmimo
