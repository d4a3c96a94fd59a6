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

void start_taps(const planes& sums, float share, float noise, float motion, float age,
                planes& beliefs, planes& steps)
{
    for (int tap = 0; tap < beliefs.lanes(); tap += width) {
        const vec power = hn::Max(get(sums, tap_sum::power, tap) * splat(share) - splat(noise),
                                  splat(0.02F * noise));
        const vec gain = power / (power + splat(noise));
        const vec rate = power * splat(motion * motion);
        put(gain, steps, tap_step::value_gain, tap);
        put(power, beliefs, tap_belief::power, tap);
        put(gain * splat(noise) + rate * splat(age * age), beliefs, tap_belief::value, tap);
        put(rate * splat(age), beliefs, tap_belief::cross, tap);
        put(rate, beliefs, tap_belief::rate, tap);
    }
}

float plan_taps(tap_plan plan, planes& beliefs, planes& steps)
{
    const vec noise = splat(plan.noise);
    const vec words = splat(plan.words);
    vec gain_sum = zero();
    for (int tap = 0; tap < beliefs.lanes(); tap += width) {
        const vec power = get(beliefs, tap_belief::power, tap);
        vec value = get(beliefs, tap_belief::value, tap);
        vec cross = get(beliefs, tap_belief::cross, tap);
        const vec inverse = splat(1.0F) / (value + noise);
        const vec value_gain = value * inverse;
        const vec rate_gain = cross * inverse;
        vec rate = hn::Max(zero(), get(beliefs, tap_belief::rate, tap) - rate_gain * cross);
        cross = rate_gain * noise;

        // A change of mind about the motion acts as a measurement that the rate is 0.
        const vec scale =
            splat(1.0F) / hn::Max(power * splat(0.5F), power + splat(plan.surer) * rate);
        const vec kept = power * scale;
        const vec pull = splat(plan.surer) * cross * scale;
        value = hn::Max(zero(), value_gain * noise - pull * cross);
        cross = cross * kept;
        rate = rate * kept;

        const vec fresh = splat(plan.wander) * power;
        put(value + words * (cross + cross + words * (rate + fresh * splat(1.0F / 3))), beliefs,
            tap_belief::value, tap);
        put(cross + words * (rate + fresh * splat(0.5F)), beliefs, tap_belief::cross, tap);
        put(rate + fresh, beliefs, tap_belief::rate, tap);
        put(value_gain, steps, tap_step::value_gain, tap);
        put(rate_gain, steps, tap_step::rate_gain, tap);
        put(kept, steps, tap_step::rate_kept, tap);
        put(words * kept - pull, steps, tap_step::advance, tap);
        gain_sum = gain_sum + value_gain;
    }
    return total(gain_sum);
}

tap_totals learn_taps(const planes& sums, float share, float noise, planes& beliefs)
{
    const vec deviation = hn::Sqrt(splat(noise / 2));
    const auto lag = [&](vec agreement, vec energy) HWY_ATTR {
        return hn::Clamp(sanitised(agreement / (deviation * hn::Sqrt(energy))), splat(-3.0F),
                         splat(3.0F));
    };
    vec all_agreement = zero();
    vec all_energy = zero();
    vec all_power = zero();
    vec doubt = zero();
    for (int tap = 0; tap < beliefs.lanes(); tap += width) {
        const vec agreement = get(sums, tap_sum::agreement, tap);
        const vec energy = get(sums, tap_sum::recent_energy, tap);
        // A delay that lags by itself has an echo that is new, or was too weak to be seen at first.
        const vec raise = splat(0.7F) + splat(0.3F) * hn::Max(splat(1.0F), lag(agreement, energy));
        const vec value = get(beliefs, tap_belief::value, tap) * raise;
        const vec seen = get(sums, tap_sum::power, tap) * splat(share) + value;
        const vec power = get(beliefs, tap_belief::power, tap) * splat(0.9F) + seen * splat(0.1F);
        put(value, beliefs, tap_belief::value, tap);
        put(power, beliefs, tap_belief::power, tap);
        all_agreement = all_agreement + agreement;
        all_energy = all_energy + energy;
        all_power = all_power + power;
        doubt = hn::Max(doubt, value);
    }
    return {hn::GetLane(lag(splat(total(all_agreement)), splat(total(all_energy)))),
            total(all_power), hn::GetLane(hn::MaxOfLanes(floats(), doubt))};
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(start_taps);
HWY_EXPORT(plan_taps);
HWY_EXPORT(learn_taps);

void start_taps(const planes& sums, float share, float noise, float motion, float age,
                planes& beliefs, planes& steps)
{
    HWY_DYNAMIC_DISPATCH(start_taps)(sums, share, noise, motion, age, beliefs, steps);
}

float plan_taps(tap_plan plan, planes& beliefs, planes& steps)
{
    return HWY_DYNAMIC_DISPATCH(plan_taps)(plan, beliefs, steps);
}

tap_totals learn_taps(const planes& sums, float share, float noise, planes& beliefs)
{
    return HWY_DYNAMIC_DISPATCH(learn_taps)(sums, share, noise, beliefs);
}

} // namespace gr::diffmimo::kernels
#endif
