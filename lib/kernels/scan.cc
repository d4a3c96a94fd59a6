// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/scan.h"
#include "kernels/unroll.h"

#include <limits>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/scan.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

#if HWY_TARGET == HWY_SCALAR
void sum_blocks(const cfloat* samples, int block_length, int blocks, block_sums sums)
{
    for (int block = 0; block < blocks; ++block, samples += block_length) {
        const cfloat mean =
            std::accumulate(samples, samples + block_length, cfloat()) / float(block_length);
        cfloat product;
        float energy = 0;
        for (int i = 0; i < block_length; ++i) {
            product += (samples[i] - mean) *
                       std::conj(samples[i - blocks_per_period * block_length] - mean);
            energy += std::norm(samples[i] - mean);
        }
        sums.real[block] = product.real();
        sums.imag[block] = product.imag();
        sums.energy[block] = energy;
    }
}
#else
/// Parts stay interleaved. `Length` is the floats in a block, or 0 for any.
template <int Length, class Tag>
void sum_blocks_by(Tag tag, const float* now, int block_length, int blocks, block_sums sums)
{
    using part = hn::Vec<Tag>;
    const hn::CappedTag<float, 4> four;
    const hn::Repartition<uint64_t, Tag> whole_samples;
    const int step = int(hn::Lanes(tag));
    const int length = Length > 0 ? Length : 2 * block_length;
    const auto inverse_length = hn::Set(four, 1.0F / float(block_length));
    const auto signs = hn::OddEven(hn::Set(four, 1.0F), hn::Set(four, -1.0F));
    const auto mean_of = [&](const float* block) HWY_ATTR {
        part sum = hn::LoadU(tag, block);
        for (int i = step; i < length; i += step)
            sum = sum + hn::LoadU(tag, block + i);
        const auto pairs = folded(tag, sum);
        return hn::GetLane(hn::BitCast(hn::CappedTag<uint64_t, 2>(),
                                       (pairs + hn::Shuffle1032(pairs)) * inverse_length));
    };
    // Each mean is found a block ahead, so that nothing waits for it.
    uint64_t next_mean = mean_of(now);
    for (int block = 0; block < blocks; ++block, now += length) {
        const float* before = now - blocks_per_period * length;
        const part mean = hn::BitCast(tag, hn::Set(whole_samples, next_mean));
        next_mean = mean_of(block + 1 < blocks ? now + length : now);

        part straight = hn::Zero(tag);
        part crossed = hn::Zero(tag);
        part energy = hn::Zero(tag);
        for (int i = 0; i < length; i += step) {
            // Any constant may be taken from the older block without changing the sum. This one
            // keeps a large DC offset from swamping the float's precision.
            const part fresh = hn::LoadU(tag, now + i) - mean;
            const part old = hn::LoadU(tag, before + i) - mean;
            straight = hn::MulAdd(fresh, old, straight);
            crossed = hn::MulAdd(fresh, hn::Reverse2(tag, old), crossed);
            energy = hn::MulAdd(fresh, fresh, energy);
        }
        const auto real = folded(tag, straight);
        const auto imag = folded(tag, crossed) * signs;
        const auto pairs =
            hn::InterleaveLower(four, real, imag) + hn::InterleaveUpper(four, real, imag);
        const auto product = pairs + hn::Shuffle1032(pairs);
        sums.real[block] = hn::GetLane(product);
        sums.imag[block] = hn::GetLane(hn::Reverse2(four, product));
        sums.energy[block] = hn::GetLane(hn::SumOfLanes(four, folded(tag, energy)));
    }
}

void sum_blocks(const cfloat* samples, int block_length, int blocks, block_sums sums)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    if (2 * block_length % width != 0)
        return sum_blocks_by<0>(hn::CappedTag<float, 8>(), parts, block_length, blocks, sums);
    constexpr int usual_length = 16;
    (block_length == usual_length
         ? sum_blocks_by<2 * usual_length, floats>
         : sum_blocks_by<0, floats>)(floats(), parts, block_length, blocks, sums);
}
#endif

/// The sum over the period that ends `periods_ago` periods before each block.
HWY_API vec period_sum(const float* blocks, int periods_ago)
{
    const float* last = blocks - periods_ago * blocks_per_period;
    vec sum = zero();
    for (int i = 0; i < blocks_per_period; ++i)
        sum = hn::Add(sum, load(last - i));
    return sum;
}

void flip_scores(block_sums sums, int blocks, float* scores, float* real, float* imag)
{
    const vec least = splat(std::numeric_limits<float>::min());
    for (int b = 0; b < blocks; b += width) {
        const vec newest = period_sum(sums.energy + b, 0);
        const vec middle = period_sum(sums.energy + b, 1);
        const vec energy =
            hn::MulAdd(hn::Add(newest, period_sum(sums.energy + b, 2)), splat(0.5F), middle);
        const cvec last{period_sum(sums.real + b, 0), period_sum(sums.imag + b, 0)};
        const cvec flip = minus({period_sum(sums.real + b, 1), period_sum(sums.imag + b, 1)}, last);
        const vec inverse = hn::Div(splat(1.0F), hn::Max(energy, least));

        cvec levelled{zero(), zero()};
        DIFFMIMO_UNROLL(8)
        for (int age = 0; age < 2 * blocks_per_period; ++age) {
            const int i = b - age;
            const vec both =
                hn::Add(load(sums.energy + i), load(sums.energy + i - blocks_per_period));
            const cvec term = scaled({load(sums.real + i), load(sums.imag + i)},
                                     hn::ApproximateReciprocal(hn::Max(both, least)));
            levelled = age < blocks_per_period ? minus(levelled, term) : plus(levelled, term);
        }
        constexpr float half = 0.5F / (blocks_per_period * blocks_per_period);
        const vec score = hn::Max(plus_norm(zero(), scaled(flip, inverse)),
                                  hn::Mul(plus_norm(zero(), levelled), splat(half)));
        const vec scale = hn::Div(splat(2.0F), hn::Max(hn::Add(newest, middle), least));
        store(hn::Add(load(scores + b), score), scores + b);
        store(hn::Mul(last.re, scale), real + b);
        store(hn::Mul(last.im, scale), imag + b);
    }
}

void match_pattern(const float* real, const float* imag, const std::vector<pattern_tap>& taps,
                   int blocks, pattern_matches matches)
{
    for (int b = 0; b < blocks; b += width) {
        cvec sum{zero(), zero()};
        for (const pattern_tap& tap : taps) {
            sum.re = hn::MulAdd(load(real + b - tap.blocks_ago), splat(tap.weight), sum.re);
            sum.im = hn::MulAdd(load(imag + b - tap.blocks_ago), splat(tap.weight), sum.im);
        }
        store(hn::Add(load(matches.real + b), sum.re), matches.real + b);
        store(hn::Add(load(matches.imag + b), sum.im), matches.imag + b);
        store(hn::Max(load(matches.largest + b), plus_norm(zero(), sum)), matches.largest + b);
    }
}

void add_lag_products(const limited_samples& x, int lag, int count, float weight, block_sums sums)
{
    const cvec offset = splat(x.offset);
    const vec gain = splat(x.gain);
    const vec ceiling = splat(x.ceiling);
    const auto read = [&](const cfloat* first, int i) HWY_ATTR {
        const cvec raw =
            i + width <= count ? load_samples(first + i) : load_last_samples(first, count);
        const cvec value = scaled(minus(raw, offset), gain);
        return cvec{hn::Clamp(value.re, hn::Neg(ceiling), ceiling),
                    hn::Clamp(value.im, hn::Neg(ceiling), ceiling)};
    };
    for (int i = 0; i < count; i += width) {
        const cvec old = read(x.samples, i);
        const cvec fresh = read(x.samples + lag, i);
        const cvec sum = plus_conjugate_product({load(sums.real + i), load(sums.imag + i)}, old,
                                                scaled(fresh, splat(weight)));
        store(sum.re, sums.real + i);
        store(sum.im, sums.imag + i);
        store(hn::MulAdd(plus_norm(plus_norm(zero(), old), fresh), splat(weight / 2),
                         load(sums.energy + i)),
              sums.energy + i);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(sum_blocks);
HWY_EXPORT(flip_scores);
HWY_EXPORT(match_pattern);
HWY_EXPORT(add_lag_products);

void sum_blocks(const cfloat* samples, int block_length, int blocks, block_sums sums)
{
    HWY_DYNAMIC_DISPATCH(sum_blocks)(samples, block_length, blocks, sums);
}

void flip_scores(block_sums sums, int blocks, float* scores, float* real, float* imag)
{
    HWY_DYNAMIC_DISPATCH(flip_scores)(sums, blocks, scores, real, imag);
}

void match_pattern(const float* real, const float* imag, const std::vector<pattern_tap>& taps,
                   int blocks, pattern_matches matches)
{
    HWY_DYNAMIC_DISPATCH(match_pattern)(real, imag, taps, blocks, matches);
}

void add_lag_products(const limited_samples& x, int lag, int count, float weight, block_sums sums)
{
    HWY_DYNAMIC_DISPATCH(add_lag_products)(x, lag, count, weight, sums);
}

} // namespace gr::diffmimo::kernels
#endif
