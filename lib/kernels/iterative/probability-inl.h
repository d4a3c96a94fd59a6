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

/// exp(x) for x up to 0, and never under 2^-33. It is within 3 %, an error of 0.03 in an LLR.
///
/// A float's bits are nearly its logarithm (Schraudolph, "A Fast, Compact Approximation of the
/// Exponential Function"). Between 512 and 1024 the mantissa holds 512 + 127 + log2 in fixed point,
/// and a shift moves that into the exponent. Less 0.043, the error is as large either way.
HWY_API vec likelihood_of(vec x)
{
    const vec biased = hn::MulAdd(x, splat(1.442695F), splat(512 + 127 - 0.043F));
    const vec floored = hn::Max(biased, splat(512 + 127 - 33.0F));
    return hn::BitCast(floats(), hn::ShiftLeft<9>(hn::BitCast(ints(), floored)));
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
