// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/tones.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/tones.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// Bit 2 k is set if carrier k of `count`, which is at most 32, is not 0. May read before the
/// first.
HWY_API uint64_t carriers_in_use(const float* parts, int count)
{
    uint64_t used = 0;
    for (int next = 0; next < 2 * count; next += width) {
        const int first = std::min(next, 2 * count - width);
        uint8_t bytes[8] = {};
        hn::StoreMaskBits(floats(), hn::Not(hn::Eq(load(parts + first), zero())), bytes);
        const uint64_t bits = width > 8 ? bytes[0] + 256U * bytes[1] : bytes[0];
        used |= bits >> (next - first) << next;
    }
    return (used | used >> 1) & 0x5555555555555555;
}

template <int Count>
void sum_tones(const cfloat* carriers, const int* used, const cfloat* tones, int length,
               cfloat* out)
{
    cvec weights[Count];
    const float* rows[Count];
    for (int i = 0; i < Count; ++i) {
        weights[i] = sanitised(splat(carriers[used[i]]));
        rows[i] = reinterpret_cast<const float*>(tones + size_t{2} * length * used[i]);
    }
    for (int next = 0; next < 2 * length; next += width) {
        const int at = std::min(next, 2 * length - width);
        vec sum = zero();
        for (int i = 0; i < Count; ++i)
            sum = hn::MulAdd(weights[i].re, load(rows[i] + at),
                             hn::MulAdd(weights[i].im, load(rows[i] + 2 * length + at), sum));
        store(hn::Clamp(sum, splat(-1.0F), splat(1.0F)), reinterpret_cast<float*>(out) + at);
    }
}

bool add_tones(const cfloat* carriers, int count, const cfloat* tones, int length, cfloat* out)
{
    const int most = tones != nullptr ? most_tones : 0;
    int used[most_tones];
    int found = 0;
    for (int first = 0; first < count; first += 32) {
        uint64_t bits = carriers_in_use(reinterpret_cast<const float*>(carriers + first),
                                        std::min(32, count - first));
        for (; bits != 0; bits &= bits - 1) {
            if (found == most)
                return false;
            used[found++] = first + int(hwy::Num0BitsBelowLS1Bit_Nonzero64(bits)) / 2;
        }
    }
    static_assert(most_tones == 3);
    if (found == 0)
        std::fill_n(reinterpret_cast<float*>(out), 2 * length, 0.0F);
    else
        (found == 1   ? sum_tones<1>
         : found == 2 ? sum_tones<2>
                      : sum_tones<3>)(carriers, used, tones, length, out);
    return true;
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(add_tones);

bool add_tones(const cfloat* carriers, int count, const cfloat* tones, int length, cfloat* out)
{
    return HWY_DYNAMIC_DISPATCH(add_tones)(carriers, count, tones, length, out);
}

} // namespace gr::diffmimo::kernels
#endif
