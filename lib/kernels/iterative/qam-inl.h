// SPDX-License-Identifier: GPL-3.0-or-later
// One stream's QAM symbol, for the demappers. Compiled once for each SIMD target.
#if defined(DIFFMIMO_QAM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DIFFMIMO_QAM_INL_H
#undef DIFFMIMO_QAM_INL_H
#else
#define DIFFMIMO_QAM_INL_H
#endif

#include "kernels/iterative/probability-inl.h"
#include "kernels/unroll.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// A symbol with `Levels` amplitudes on each half of an axis: its priors, and sums of likelihoods.
///
/// Number the half axes +I, +Q, -I, -Q. In quadrant q, amplitude a lies on half axis q and b on the
/// next. A Gaussian likelihood is a product over the two, so sums over a and b come apart.
template <int Levels>
struct qam_symbol {
    static constexpr int level_bits = Levels / 2;
    static constexpr int states = 4 + 4 * level_bits;
    static constexpr float almost_nothing = least_probability * least_probability;

    HWY_INLINE qam_symbol() {} // NOLINT(modernize-use-equals-default): see cvec

    float unit;
    vec quadrant[4];      ///< priors
    vec level[2][Levels]; ///< of a and of b
    vec bit[2][level_bits + 1][2];
    vec quadrant_sum[4]; ///< likelihoods, each without its own prior
    vec level_sum[2][Levels];

    HWY_INLINE float amplitude(int index) const { return unit * float(2 * index + 1); }
    static HWY_INLINE int gray_bit(int index, int place)
    {
        return ((index ^ (index >> 1)) << place >> (Levels / 4)) & 1;
    }

    HWY_INLINE void believe(const float* beliefs, float its_unit)
    {
        unit = its_unit;
        for (int q = 0; q < 4; ++q)
            quadrant[q] = beliefs != nullptr ? plane_at(beliefs, q) : splat(0.25F);
        for (int side = 0; side < 2; ++side) {
            for (int index = 0; index < 2 * level_bits; ++index)
                bit[side][index / 2][index % 2] =
                    beliefs != nullptr ? plane_at(beliefs, 4 + 2 * level_bits * side + index)
                                       : splat(0.5F);
            for (int l = 0; l < Levels; ++l) {
                level[side][l] = splat(1.0F);
                for (int place = 0; place < level_bits; ++place)
                    level[side][l] = hn::Mul(level[side][l], bit[side][place][gray_bit(l, place)]);
            }
        }
    }

    HWY_INLINE void clear()
    {
        for (vec& sum : quadrant_sum)
            sum = splat(almost_nothing);
        for (int index = 0; index < 2 * Levels; ++index)
            level_sum[index / Levels][index % Levels] = splat(almost_nothing);
    }

    /// The largest of linear x + square x^2 over the levels x of one axis.
    HWY_INLINE vec peak(vec linear, vec square) const
    {
        const auto at = [&](int l) HWY_ATTR {
            return hn::MulAdd(hn::Abs(linear), splat(amplitude(l)),
                              hn::Mul(square, splat(amplitude(l) * amplitude(l))));
        };
        vec best = at(0);
        for (int l = 1; l < Levels; ++l)
            best = hn::Max(best, at(l));
        return best;
    }
    HWY_INLINE cvec peaks(cvec linear, vec square) const
    {
        return {peak(linear.re, square), peak(linear.im, square)};
    }

    /// Adds `weight` times the likelihood exp(linear . x + square |x|^2), over its peak, to the
    /// sums. Returns that likelihood's mean under the priors, and the same of x times it and the
    /// weight. `tops` are its peaks().
    HWY_INLINE vec add(cvec linear, vec square, cvec tops, vec weight, cvec& first_moment)
    {
        vec on_axis[4][Levels];
        DIFFMIMO_UNROLL(2)
        for (int axis = 0; axis < 2; ++axis) {
            const vec slope = axis == 0 ? linear.re : linear.im;
            const vec top = axis == 0 ? tops.re : tops.im;
            DIFFMIMO_UNROLL(4)
            for (int l = 0; l < Levels; ++l) {
                const vec even = hn::MulSub(square, splat(amplitude(l) * amplitude(l)), top);
                on_axis[axis][l] = likelihood_of(hn::MulAdd(slope, splat(amplitude(l)), even));
                on_axis[axis + 2][l] =
                    likelihood_of(hn::NegMulAdd(slope, splat(amplitude(l)), even));
            }
        }
        // The weight of side 0 and of side 1 on each half axis: that of the quadrant which has the
        // side there, times the other side's sum.
        vec rests[4][2];
        vec evidence = zero();
        DIFFMIMO_UNROLL(4)
        for (int q = 0; q < 4; ++q) {
            vec sums[2];
            DIFFMIMO_UNROLL(2)
            for (int side = 0; side < 2; ++side) {
                sums[side] = hn::Mul(level[side][0], on_axis[(q + side) % 4][0]);
                for (int l = 1; l < Levels; ++l)
                    sums[side] = hn::MulAdd(level[side][l], on_axis[(q + side) % 4][l], sums[side]);
            }
            const vec both = hn::Mul(sums[0], sums[1]);
            evidence = hn::MulAdd(quadrant[q], both, evidence);
            quadrant_sum[q] = hn::MulAdd(weight, both, quadrant_sum[q]);
            const vec share = hn::Mul(weight, quadrant[q]);
            rests[q][0] = hn::Mul(share, sums[1]);
            rests[(q + 1) % 4][1] = hn::Mul(share, sums[0]);
        }
        vec along[2] = {splat(almost_nothing), splat(almost_nothing)};
        DIFFMIMO_UNROLL(8)
        for (int index = 0; index < 2 * Levels; ++index) {
            const int side = index / Levels;
            const int l = index % Levels;
            const vec arm = hn::Mul(level[side][l], splat(amplitude(l)));
            DIFFMIMO_UNROLL(2)
            for (int axis = 0; axis < 2; ++axis) {
                const vec up =
                    hn::MulAdd(rests[axis][side], on_axis[axis][l], splat(almost_nothing));
                const vec both = hn::MulAdd(rests[axis + 2][side], on_axis[axis + 2][l], up);
                level_sum[side][l] = hn::Add(level_sum[side][l], both);
                along[axis] =
                    hn::MulAdd(hn::NegMulAdd(rests[axis + 2][side], on_axis[axis + 2][l], up), arm,
                               along[axis]);
            }
        }
        first_moment = {along[0], along[1]};
        return evidence;
    }

    /// 1 over the sum of all that was added, under the priors.
    HWY_INLINE vec normaliser() const
    {
        vec sum = zero();
        for (int q = 0; q < 4; ++q)
            sum = hn::MulAdd(quadrant[q], quadrant_sum[q], sum);
        return hn::Div(splat(1.0F), sum);
    }

    HWY_INLINE vec mean_power(vec scale) const
    {
        vec sum = splat(least_probability);
        for (int side = 0; side < 2; ++side) {
            for (int l = 0; l < Levels; ++l)
                sum = hn::MulAdd(hn::Mul(level_sum[side][l], scale),
                                 hn::Mul(level[side][l], splat(amplitude(l) * amplitude(l))), sum);
        }
        return sum;
    }

    /// The likelihoods of each chain's states.
    HWY_INLINE void write(vec scale, float* likelihoods) const
    {
        const vec least = splat(least_probability);
        for (int q = 0; q < 4; ++q)
            set_plane(hn::MulAdd(quadrant_sum[q], scale, least), likelihoods, q);
        for (int side = 0; side < 2; ++side) {
            for (int place = 0; place < level_bits; ++place) {
                vec sums[2] = {least, least};
                for (int l = 0; l < Levels; ++l) {
                    const vec others =
                        level_bits < 2
                            ? scale
                            : hn::Mul(scale, bit[side][1 - place][gray_bit(l, 1 - place)]);
                    sums[gray_bit(l, place)] =
                        hn::MulAdd(level_sum[side][l], others, sums[gray_bit(l, place)]);
                }
                set_plane(sums[0], likelihoods, 4 + 2 * (side * level_bits + place));
                set_plane(sums[1], likelihoods, 5 + 2 * (side * level_bits + place));
            }
        }
    }
};

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
