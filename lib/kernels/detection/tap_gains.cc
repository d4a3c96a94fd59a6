// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/tap_gains.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/tap_gains.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

HWY_API vec get(const planes& values, int plane, int tap)
{
    return load(lanes_of(values, tap) + plane * tile_lanes);
}
HWY_API void put(vec value, planes& values, int plane, int tap)
{
    store(value, &values.at(plane, tap));
}

/// p is what the measured power has above R, and h has Wiener's gain K = p / (p + R). Then
/// P = diag(K R, w^2 p), predicted over the reference's age.
void start_taps(const planes& sums, float share, float noise, float doppler, float age,
                planes& model, planes& gains)
{
    // Of R. A delay that seems empty keeps a small gain, or it could never show an echo.
    constexpr float least_power = 0.02F;
    for (int tap = 0; tap < model.lanes(); tap += width) {
        const vec power = hn::Max(get(sums, tap_sum::power, tap) * splat(share) - splat(noise),
                                  splat(least_power * noise));
        const vec gain = power / (power + splat(noise));
        const vec p_rr = power * splat(doppler * doppler);
        put(gain, gains, tap_gain::value, tap);
        put(power, model, tap_model::power, tap);
        put(gain * splat(noise) + p_rr * splat(age * age), model, tap_model::p_hh, tap);
        put(p_rr * splat(age), model, tap_model::p_hr, tap);
        put(p_rr, model, tap_model::p_rr, tap);
    }
}

float riccati_step(riccati_inputs inputs, planes& model, planes& gains)
{
    // Negative information could make P infinite. P_rr may double; 1 or 4 times lose fast fading.
    constexpr float least_information_kept = 0.5F;
    const vec noise = splat(inputs.noise);
    const vec n = splat(inputs.words);
    const vec information = splat(inputs.rate_information);
    vec gain_sum = zero();
    for (int tap = 0; tap < model.lanes(); tap += width) {
        // The measurement of h: K = (P_hh, P_hr) / (P_hh + R), and P -= K (P_hh, P_hr).
        const vec power = get(model, tap_model::power, tap);
        vec p_hh = get(model, tap_model::p_hh, tap);
        vec p_hr = get(model, tap_model::p_hr, tap);
        const vec inverse = splat(1.0F) / (p_hh + noise);
        const vec value_gain = p_hh * inverse;
        const vec rate_gain = p_hr * inverse;
        vec p_rr = hn::Max(zero(), get(model, tap_model::p_rr, tap) - rate_gain * p_hr);
        p_hr = rate_gain * noise;

        // A new w changes the rate's prior variance w^2 p. That is a pseudo-measurement r = 0 of
        // variance p / information, whose gain is (to_value, 1 - kept).
        const vec scale = splat(1.0F) / hn::Max(power * splat(least_information_kept),
                                                power + information * p_rr);
        const vec kept = power * scale;
        const vec to_value = information * p_hr * scale;
        p_hh = hn::Max(zero(), value_gain * noise - to_value * p_hr);
        p_hr = p_hr * kept;
        p_rr = p_rr * kept;

        // The prediction: P = F P F' + Q.
        const vec q_rr = splat(inputs.process_noise) * power;
        put(p_hh + n * (p_hr + p_hr + n * (p_rr + q_rr * splat(1.0F / 3))), model, tap_model::p_hh,
            tap);
        put(p_hr + n * (p_rr + q_rr * splat(0.5F)), model, tap_model::p_hr, tap);
        put(p_rr + q_rr, model, tap_model::p_rr, tap);
        put(value_gain, gains, tap_gain::value, tap);
        put(rate_gain, gains, tap_gain::rate, tap);
        put(kept, gains, tap_gain::rate_kept, tap);
        put(n * kept - to_value, gains, tap_gain::advance, tap);
        gain_sum = gain_sum + value_gain;
    }
    return total(gain_sum);
}

tap_totals adapt_taps(const planes& sums, float share, float noise, planes& model)
{
    // One bad word must not move the model far. With half of this, w rises too late in fast fading.
    constexpr float most_deviations = 3;
    // A delay that lags by itself has an echo that is new, or was too weak to be seen at first. Its
    // P_hh grows by this share for each standard deviation past the first.
    constexpr float inflation = 0.3F;
    // p averages the expected |h|^2, the estimate's square plus P_hh, over about ten updates.
    constexpr float power_smoothing = 0.1F;
    // The whiteness test: for white e, the sum of Re(e conj(recent)) has the variance
    // R / 2 times the sum of |recent|^2.
    const vec deviation = hn::Sqrt(splat(noise / 2));
    const auto z_score = [&](vec correlation, vec energy) HWY_ATTR {
        return hn::Clamp(sanitised(correlation / (deviation * hn::Sqrt(energy))),
                         splat(-most_deviations), splat(most_deviations));
    };
    vec all_correlation = zero();
    vec all_energy = zero();
    vec all_power = zero();
    vec largest_p_hh = zero();
    for (int tap = 0; tap < model.lanes(); tap += width) {
        const vec correlation = get(sums, tap_sum::correlation, tap);
        const vec energy = get(sums, tap_sum::recent_energy, tap);
        const vec growth = splat(1 - inflation) +
                           splat(inflation) * hn::Max(splat(1.0F), z_score(correlation, energy));
        const vec p_hh = get(model, tap_model::p_hh, tap) * growth;
        const vec expected = get(sums, tap_sum::power, tap) * splat(share) + p_hh;
        const vec power = get(model, tap_model::power, tap) * splat(1 - power_smoothing) +
                          expected * splat(power_smoothing);
        put(p_hh, model, tap_model::p_hh, tap);
        put(power, model, tap_model::power, tap);
        all_correlation = all_correlation + correlation;
        all_energy = all_energy + energy;
        all_power = all_power + power;
        largest_p_hh = hn::Max(largest_p_hh, p_hh);
    }
    return {hn::GetLane(z_score(splat(total(all_correlation)), splat(total(all_energy)))),
            total(all_power), hn::GetLane(hn::MaxOfLanes(floats(), largest_p_hh))};
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(start_taps);
HWY_EXPORT(riccati_step);
HWY_EXPORT(adapt_taps);

void start_taps(const planes& sums, float share, float noise, float doppler, float age,
                planes& model, planes& gains)
{
    HWY_DYNAMIC_DISPATCH(start_taps)(sums, share, noise, doppler, age, model, gains);
}

float riccati_step(riccati_inputs inputs, planes& model, planes& gains)
{
    return HWY_DYNAMIC_DISPATCH(riccati_step)(inputs, model, gains);
}

tap_totals adapt_taps(const planes& sums, float share, float noise, planes& model)
{
    return HWY_DYNAMIC_DISPATCH(adapt_taps)(sums, share, noise, model);
}

} // namespace gr::diffmimo::kernels
#endif
