// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/viterbi.h"

#include <bitset>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/viterbi.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

constexpr int butterflies = 32;
using shorts = hn::CappedTag<int16_t, butterflies>;
using metrics = hn::Vec<shorts>;
constexpr int span = int(hn::MaxLanes(shorts()));
constexpr int vectors = butterflies / span;

HWY_API void split_even_odd(metrics low, metrics high, metrics& even, metrics& odd)
{
#if HWY_TARGET == HWY_SCALAR
    even = low;
    odd = high;
#else
    even = hn::ConcatEven(shorts(), high, low);
    odd = hn::ConcatOdd(shorts(), high, low);
#endif
}

HWY_API uint64_t mask_bits(hn::Mask<shorts> mask)
{
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(shorts(), mask, bytes);
    uint32_t bits = 0;
    hwy::CopyBytes<sizeof(bits)>(bytes, &bits);
    return bits;
}

/// +1 or -1: what `generator` emits when a 0 enters state 2 * butterfly.
int16_t branch_sign(unsigned generator, int butterfly)
{
    unsigned history = 0;
    for (int age = 1; age <= 5; ++age)
        history |= ((unsigned(butterfly) >> (5 - age)) & 1U) << age;
    return std::bitset<7>(history & generator).count() % 2 == 1 ? 1 : -1;
}

void viterbi_forward(const int16_t* soft, size_t steps, uint64_t* decisions)
{
    constexpr size_t steps_between_normalising = 16;
    constexpr int16_t impossible = -12 * viterbi_soft_limit * 2;
    HWY_ALIGN int16_t sign_a[butterflies];
    HWY_ALIGN int16_t sign_b[butterflies];
    HWY_ALIGN int16_t start[2 * butterflies];
    for (int i = 0; i < butterflies; ++i) {
        sign_a[i] = branch_sign(generator_a, i);
        sign_b[i] = branch_sign(generator_b, i);
        start[i] = start[i + butterflies] = impossible;
    }
    start[0] = 0;

    const shorts tag;
    metrics path[2 * vectors];
    for (int v = 0; v < 2 * vectors; ++v)
        path[v] = hn::Load(tag, start + v * span);

    for (size_t step = 0; step < steps; ++step) {
        const metrics soft_a = hn::Set(tag, soft[2 * step]);
        const metrics soft_b = hn::Set(tag, soft[2 * step + 1]);
        metrics next[2 * vectors];
        uint64_t chosen = 0;
        // Both generators tap the newest and the oldest bit, so the four branches of a butterfly
        // share one metric up to its sign.
        HWY_UNROLL(32)
        for (int v = 0; v < vectors; ++v) {
            metrics even;
            metrics odd;
            split_even_odd(path[2 * v], path[2 * v + 1], even, odd);
            const metrics branch = hn::Add(hn::Mul(soft_a, hn::Load(tag, sign_a + v * span)),
                                           hn::Mul(soft_b, hn::Load(tag, sign_b + v * span)));
            const metrics zero_from_even = hn::Add(even, branch);
            const metrics zero_from_odd = hn::Sub(odd, branch);
            const metrics one_from_even = hn::Sub(even, branch);
            const metrics one_from_odd = hn::Add(odd, branch);
            next[v] = hn::Max(zero_from_even, zero_from_odd);
            next[v + vectors] = hn::Max(one_from_even, one_from_odd);
            chosen |= mask_bits(hn::Gt(zero_from_odd, zero_from_even)) << (v * span);
            chosen |= mask_bits(hn::Gt(one_from_odd, one_from_even)) << (v * span + butterflies);
        }
        decisions[step] = chosen;
        HWY_UNROLL(64)
        for (int v = 0; v < 2 * vectors; ++v)
            path[v] = next[v];
        if (step % steps_between_normalising == 0) {
            const metrics origin = hn::Set(tag, hn::GetLane(path[0]));
            HWY_UNROLL(64)
            for (metrics& some : path)
                some = hn::Sub(some, origin);
        }
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(viterbi_forward);

void viterbi_forward(const int16_t* soft, size_t steps, uint64_t* decisions)
{
    HWY_DYNAMIC_DISPATCH(viterbi_forward)(soft, steps, decisions);
}

} // namespace gr::diffmimo::kernels
#endif
