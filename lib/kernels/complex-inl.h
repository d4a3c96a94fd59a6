// SPDX-License-Identifier: GPL-3.0-or-later
// Complex arithmetic on split vectors, shared by the kernels. Compiled once for each SIMD target.
#if defined(DIFFMIMO_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DIFFMIMO_COMPLEX_INL_H
#undef DIFFMIMO_COMPLEX_INL_H
#else
#define DIFFMIMO_COMPLEX_INL_H
#endif

#include "kernels/planes.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::CappedTag<float, tile_lanes>;
using ints = hn::RebindToSigned<floats>;
using vec = hn::Vec<floats>;
constexpr int width = int(hn::MaxLanes(floats()));

/// The constructors are written out, because GCC for Arm compiles implicit ones for the wrong
/// target.
struct cvec {
    HWY_INLINE cvec() {} // NOLINT(modernize-use-equals-default)
    HWY_INLINE cvec(vec real, vec imag) : re(real), im(imag) {}

    vec re;
    vec im;
};

HWY_API vec zero() { return hn::Zero(floats()); }
HWY_API vec splat(float value) { return hn::Set(floats(), value); }
HWY_API cvec splat(cfloat value) { return {splat(value.real()), splat(value.imag())}; }
HWY_API vec load(const float* from) { return hn::LoadU(floats(), from); }
HWY_API void store(vec value, float* to) { hn::StoreU(value, floats(), to); }

/// From the start of `count` planes to the vector that starts at `lane`.
HWY_API size_t lane_offset(int lane, int count)
{
    const auto index = unsigned(lane);
    return size_t(index - index % tile_lanes) * count + index % tile_lanes;
}

/// The first plane of the vector that starts at `lane`.
HWY_API const float* lanes_of(const planes& values, int lane)
{
    return values.tile(0) + lane_offset(lane, values.count());
}

HWY_API cvec load_planes(const float* tile, int real_plane)
{
    const float* real = tile + real_plane * tile_lanes;
    return {load(real), load(real + tile_lanes)};
}

HWY_API void store_planes(cvec value, float* tile, int real_plane)
{
    float* real = tile + real_plane * tile_lanes;
    store(value.re, real);
    store(value.im, real + tile_lanes);
}

HWY_API cvec load_samples(const cfloat* from)
{
    const vec low = load(reinterpret_cast<const float*>(from));
    const vec high = load(reinterpret_cast<const float*>(from) + width);
#if HWY_TARGET == HWY_SCALAR
    return {low, high};
#else
    return {hn::ConcatEven(floats(), high, low), hn::ConcatOdd(floats(), high, low)};
#endif
}

/// The samples after the last whole vector of `count`, followed by zeros.
HWY_API cvec load_last_samples(const cfloat* first, int count)
{
    const int left = count % width;
#if HWY_TARGET != HWY_SCALAR
    // Copying first would make the load wait for the stores.
    if (count > width) {
        const cvec last = load_samples(first + count - width);
        const auto moved = hn::And(hn::Iota(ints(), width - left), hn::Set(ints(), width - 1));
        const auto order = hn::IndicesFromVec(floats(), moved);
        const auto kept = hn::FirstN(floats(), left);
        return {hn::IfThenElseZero(kept, hn::TableLookupLanes(last.re, order)),
                hn::IfThenElseZero(kept, hn::TableLookupLanes(last.im, order))};
    }
#endif
    cfloat padded[width] = {};
    std::copy_n(first + count - left, left, padded);
    return load_samples(padded);
}

HWY_API void store_samples(cvec value, cfloat* to)
{
    hn::StoreInterleaved2(value.re, value.im, floats(), reinterpret_cast<float*>(to));
}

/// Adds the halves of a vector until at most four lanes are left. Swapping halves in place, as
/// Highway's sums do, takes several times as long on AMD's older CPUs.
template <class Tag>
HWY_INLINE hn::Vec<hn::CappedTag<float, 4>> folded(Tag /*tag*/, hn::Vec<Tag> value)
{
#if HWY_MAX_BYTES > 16
    if constexpr (const hn::Half<Tag> half; hn::MaxLanes(Tag()) > 4)
        return folded(half, hn::Add(hn::LowerHalf(half, value), hn::UpperHalf(half, value)));
    else
#endif
        return value;
}

HWY_API float total(vec value)
{
    return hn::GetLane(hn::SumOfLanes(hn::CappedTag<float, 4>(), folded(floats(), value)));
}

constexpr float largest_value = 1e16F;

/// Zero in place of NaN and of values so large that a sum of their squares would overflow.
HWY_API vec sanitised(vec value)
{
    return hn::IfThenElseZero(hn::Lt(hn::Abs(value), splat(largest_value)), value);
}
HWY_API cvec sanitised(cvec value) { return {sanitised(value.re), sanitised(value.im)}; }

HWY_API cvec conjugate(cvec a) { return {a.re, hn::Neg(a.im)}; }
HWY_API cvec plus(cvec a, cvec b) { return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)}; }
HWY_API cvec minus(cvec a, cvec b) { return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)}; }
HWY_API cvec scaled(cvec a, vec gain) { return {hn::Mul(a.re, gain), hn::Mul(a.im, gain)}; }

HWY_API cvec times(cvec a, cvec b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
            hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}

HWY_API cvec plus_product(cvec sum, cvec a, cvec b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

/// sum + conj(a) b.
HWY_API cvec plus_conjugate_product(cvec sum, cvec a, cvec b)
{
    return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

HWY_API cvec minus_product(cvec sum, cvec a, cvec b)
{
    return {hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

HWY_API vec plus_norm(vec sum, cvec a)
{
    return hn::MulAdd(a.im, a.im, hn::MulAdd(a.re, a.re, sum));
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
