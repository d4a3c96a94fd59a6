// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/iterative/noise_map.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// Carriers have unit power, and float residuals round to about this.
constexpr float least_noise_variance = 1e-5F;

/// Under this noise variance, an SNR of 5 dB, a carrier takes the channel's whole step. From 0.03
/// to 3 all do about as well.
constexpr float most_variance_for_whole_step = 0.3F;

/// The weight of a mean of `count` squared residuals that is `ratio` times the usual. By chance
/// such a mean is within 4 / sqrt(count) of 1, and that much is forgiven.
float weight_for(float ratio, float count)
{
    return ratio > 1 + 4 / std::sqrt(count) ? 1 / ratio : 1;
}

} // namespace

noise_map::noise_map(int carriers, int rx_antennas)
    : d_carriers(carriers), d_antennas(rx_antennas), d_carrier_weights(carriers, rx_antennas),
      d_step_weights(d_carrier_weights), d_carrier_residuals(d_carrier_weights)
{
}

void noise_map::start(const cfloat* slots, int64_t count, float variance,
                      const std::vector<float>& relative)
{
    d_slot_weights.resize(count * d_antennas);
    d_slot_residuals.resize(d_slot_weights.size());
    for (float& weight : d_slot_weights) {
        weight = slots[0] == cfloat() && slots[d_carriers / 2] == cfloat() ? 0 : 1;
        slots += size_t(tiles_for(d_carriers)) * tile_lanes;
    }
    d_variance = d_first_variance = std::max(variance, least_noise_variance);
    for (int n = 0; n < d_antennas; ++n) {
        for (int k = 0; k < d_carriers; ++k)
            d_carrier_weights.at(n, k) =
                relative.empty() ? 1 : 1 / std::max(1.0F, relative[n * d_carriers + k]);
    }
    d_carrier_residuals.fill(0);
    weigh_steps();
}

void noise_map::weigh_steps()
{
    const float margin = std::max(1.0F, most_variance_for_whole_step / d_variance);
    for (int n = 0; n < d_antennas; ++n) {
        for (int k = 0; k < d_carriers; ++k)
            d_step_weights.at(n, k) = std::min(1.0F, margin * d_carrier_weights.at(n, k));
    }
}

float noise_map::most_residual() const
{
    // Noise passes this once in 3,000 times.
    constexpr float most_variances = 8;
    return std::max(most_variances * d_variance, most_variance_for_whole_step);
}

float noise_map::share(int64_t slot) const
{
    return std::accumulate(slot_weights(slot), slot_weights(slot) + d_antennas, 0.0F) /
           float(d_antennas);
}

void noise_map::follow(int64_t slot)
{
    // A mean over some four slots, which one pulse can at most double.
    constexpr float step = 1.0F / 4;
    constexpr float most_ratio = 5;
    const float live = share(slot) * float(d_antennas * d_carriers);
    const float heard = std::inner_product(slot_weights(slot), slot_weights(slot) + d_antennas,
                                           slot_residuals(slot), 0.0F) /
                        live;
    const float capped = heard < most_ratio * d_variance ? heard : most_ratio * d_variance;
    d_variance = std::clamp(d_variance + step * (capped - d_variance), d_first_variance,
                            d_first_variance + 1);
}

void noise_map::learn()
{
    learn_carriers();
    learn_slots();
    weigh_steps();
    d_carrier_residuals.fill(0);
}

/// The usual variance is the median over the slots, which pulses do not move.
void noise_map::learn_slots()
{
    d_sorted.clear();
    for (size_t index = 0; index < d_slot_weights.size(); ++index) {
        if (d_slot_weights[index] > 0 && std::isfinite(d_slot_residuals[index]))
            d_sorted.push_back(d_slot_residuals[index]);
    }
    if (d_sorted.empty())
        return;
    const auto middle = d_sorted.begin() + long(d_sorted.size() / 2);
    std::nth_element(d_sorted.begin(), middle, d_sorted.end());
    d_variance = std::max(*middle / float(d_carriers), least_noise_variance);
    for (size_t index = 0; index < d_slot_weights.size(); ++index) {
        if (d_slot_weights[index] > 0)
            d_slot_weights[index] = weight_for(
                d_slot_residuals[index] / (d_variance * float(d_carriers)), float(d_carriers));
    }
}

void noise_map::learn_carriers()
{
    for (int n = 0; n < d_antennas; ++n) {
        float slots = 0;
        for (size_t index = n; index < d_slot_weights.size(); index += d_antennas)
            slots += d_slot_weights[index];
        d_sorted.resize(d_carriers);
        for (int k = 0; k < d_carriers; ++k)
            d_sorted[k] =
                std::isfinite(d_carrier_residuals.at(n, k)) ? d_carrier_residuals.at(n, k) : 0;
        const auto middle = d_sorted.begin() + d_carriers / 2;
        std::nth_element(d_sorted.begin(), middle, d_sorted.end());
        const float usual = std::max(*middle, least_noise_variance * slots);
        for (int k = 0; k < d_carriers && slots > 0; ++k)
            d_carrier_weights.at(n, k) = weight_for(d_carrier_residuals.at(n, k) / usual, slots);
    }
}

} // namespace gr::diffmimo
