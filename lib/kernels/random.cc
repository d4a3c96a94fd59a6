// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

using integers = hn::RebindToUnsigned<floats>;
using word_vec = hn::Vec<integers>;

template <int Bits>
HWY_API word_vec rotated_left(word_vec value)
{
    return hn::RotateRight<32 - Bits>(value);
}

/// The generators of one vector's lanes, held in registers.
struct generators {
    word_vec s[4];

    HWY_INLINE generators() {} // NOLINT(modernize-use-equals-default): see cvec

    HWY_INLINE void read(const uint32_t* state)
    {
        for (int i = 0; i < 4; ++i)
            s[i] = hn::LoadU(integers(), state + i * tile_lanes);
    }
    HWY_INLINE void write(uint32_t* state) const
    {
        for (int i = 0; i < 4; ++i)
            hn::StoreU(s[i], integers(), state + i * tile_lanes);
    }
    HWY_INLINE word_vec next()
    {
        const word_vec result = hn::Add(rotated_left<7>(hn::Add(s[0], s[3])), s[0]);
        const word_vec shifted = hn::ShiftLeft<9>(s[1]);
        s[2] = hn::Xor(s[2], s[0]);
        s[3] = hn::Xor(s[3], s[1]);
        s[1] = hn::Xor(s[1], s[2]);
        s[0] = hn::Xor(s[0], s[3]);
        s[2] = hn::Xor(s[2], shifted);
        s[3] = rotated_left<11>(s[3]);
        return result;
    }
};

void random_integers(random_state& state, size_t tiles, uint32_t* out)
{
    for (int lane = 0; lane < tile_lanes; lane += width) {
        generators source;
        source.read(state.data() + lane);
        for (size_t tile = 0; tile < tiles; ++tile)
            hn::StoreU(source.next(), integers(), out + tile * tile_lanes + lane);
        source.write(state.data() + lane);
    }
}

HWY_API vec as_signed(word_vec value)
{
    return hn::ConvertTo(floats(), hn::BitCast(ints(), value));
}

/// Box-Muller. The radius takes 31 bits, so the tail is exact out to 6.6 standard deviations.
void random_normals(random_state& state, size_t pairs, float deviation, float* out)
{
    constexpr float two_to_minus_31 = 0x1p-31F;
    const vec minus_twice_variance = splat(-2 * deviation * deviation);
    for (int lane = 0; lane < tile_lanes; lane += width) {
        generators source;
        source.read(state.data() + lane);
        for (size_t pair = 0; pair < pairs; ++pair) {
            const vec uniform = hn::MulAdd(as_signed(hn::ShiftRight<1>(source.next())),
                                           splat(two_to_minus_31), splat(two_to_minus_31 / 2));
            const vec angle = hn::Mul(as_signed(source.next()), splat(float(pi) * two_to_minus_31));
            const vec radius = hn::Sqrt(hn::Mul(minus_twice_variance, hn::Log(floats(), uniform)));
            const cvec direction{hn::Cos(floats(), angle), hn::Sin(floats(), angle)};
            store_planes(scaled(direction, radius), out + 2 * pair * tile_lanes + lane, 0);
        }
        source.write(state.data() + lane);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(random_integers);
HWY_EXPORT(random_normals);

void random_integers(random_state& state, size_t tiles, uint32_t* out)
{
    HWY_DYNAMIC_DISPATCH(random_integers)(state, tiles, out);
}

void random_normals(random_state& state, size_t pairs, float deviation, float* out)
{
    HWY_DYNAMIC_DISPATCH(random_normals)(state, pairs, deviation, out);
}

} // namespace gr::diffmimo::kernels
#endif
