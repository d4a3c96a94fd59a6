// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on probabilities, shared by the iterative receiver's kernels. Compiled once for each
// SIMD target.
#if defined(DIFFMIMO_PROBABILITY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DIFFMIMO_PROBABILITY_INL_H
#undef DIFFMIMO_PROBABILITY_INL_H
#else
#define DIFFMIMO_PROBABILITY_INL_H
#endif

#include "kernels/iterative/odds.h"

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// Recursions keep every probability above this. The product of two is then still a normal float;
/// subnormal ones would cost a hundred cycles each.
constexpr float least_probability = 1e-15F;

HWY_API vec plane_at(const float* first, int index) { return load(first + index * tile_lanes); }
HWY_API void set_plane(vec value, float* first, int index)
{
    store(value, first + index * tile_lanes);
}

/// Good to 8 bits or more, which is ample for a probability.
HWY_API vec one_over(vec value)
{
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
    return hn::Div(splat(1.0F), value);
#else
    return hn::ApproximateReciprocal(value);
#endif
}

HWY_API vec limited_odds(vec of_one, vec of_zero)
{
    return hn::Min(hn::Max(hn::Mul(of_one, one_over(of_zero)), splat(1 / most_odds)),
                   splat(most_odds));
}

/// exp(x) for x up to 0, within 1e-4 of its value, and never under 2^-33. NaN gives that floor.
HWY_API vec likelihood_of(vec x)
{
    const vec log2 = hn::Mul(x, splat(1.442695F));
    const vec power =
        hn::IfThenElse(hn::Gt(log2, splat(-33.0F)), hn::Min(log2, zero()), splat(-33.0F));
    const auto whole = hn::NearestInt(power);
    const vec rest = hn::Sub(power, hn::ConvertTo(floats(), whole));
    vec sum = hn::MulAdd(rest, splat(0.0551717F), splat(0.2426111F));
    sum = hn::MulAdd(sum, rest, splat(0.6932610F));
    sum = hn::MulAdd(sum, rest, splat(0.9999281F));
    return hn::Mul(sum,
                   hn::BitCast(floats(), hn::ShiftLeft<23>(hn::Add(whole, hn::Set(ints(), 127)))));
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
