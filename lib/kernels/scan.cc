// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/scan.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/scan.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

template <class Tag>
void sum_blocks_by(Tag tag, const float* samples, int block_length, int blocks, block_sums sums)
{
    using part = hn::Vec<Tag>;
    const int step = 2 * int(hn::Lanes(tag));
    const int length = 2 * block_length;
    const part inverse_length = hn::Set(tag, 1.0F / float(block_length));
    for (int block = 0; block < blocks; ++block) {
        const float* now = samples + block * length;
        const float* before = now - blocks_per_period * length;
        part re;
        part im;
        part mean_re = hn::Zero(tag);
        part mean_im = hn::Zero(tag);
        for (int i = 0; i < length; i += step) {
            hn::LoadInterleaved2(tag, now + i, re, im);
            mean_re = hn::Add(mean_re, re);
            mean_im = hn::Add(mean_im, im);
        }
        mean_re = hn::Mul(hn::SumOfLanes(tag, mean_re), inverse_length);
        mean_im = hn::Mul(hn::SumOfLanes(tag, mean_im), inverse_length);

        part real = hn::Zero(tag);
        part imag = hn::Zero(tag);
        part energy = hn::Zero(tag);
        for (int i = 0; i < length; i += step) {
            part old_re;
            part old_im;
            hn::LoadInterleaved2(tag, now + i, re, im);
            hn::LoadInterleaved2(tag, before + i, old_re, old_im);
            // Any constant may be taken from the older block without changing the sum. This one
            // keeps a large DC offset from swamping the float's precision.
            re = hn::Sub(re, mean_re);
            im = hn::Sub(im, mean_im);
            old_re = hn::Sub(old_re, mean_re);
            old_im = hn::Sub(old_im, mean_im);
            real = hn::MulAdd(im, old_im, hn::MulAdd(re, old_re, real));
            imag = hn::NegMulAdd(re, old_im, hn::MulAdd(im, old_re, imag));
            energy = hn::MulAdd(im, im, hn::MulAdd(re, re, energy));
        }
        sums.real[block] = hn::GetLane(hn::SumOfLanes(tag, real));
        sums.imag[block] = hn::GetLane(hn::SumOfLanes(tag, imag));
        sums.energy[block] = hn::GetLane(hn::SumOfLanes(tag, energy));
    }
}

void sum_blocks(const cfloat* samples, int block_length, int blocks, block_sums sums)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    if (block_length % width == 0) // NOLINT(bugprone-branch-clone): alike on narrow targets only
        sum_blocks_by(floats(), parts, block_length, blocks, sums);
    else
        sum_blocks_by(hn::CappedTag<float, 4>(), parts, block_length, blocks, sums);
}

/// The sum over the period that ends `periods_ago` periods before each block.
HWY_API vec period_sum(const float* blocks, int periods_ago)
{
    const float* last = blocks - periods_ago * blocks_per_period;
    vec sum = zero();
    for (int i = 0; i < blocks_per_period; ++i)
        sum = hn::Add(sum, load(last - i));
    return sum;
}

void flip_scores(block_sums sums, int blocks, float* scores)
{
    for (int b = 0; b < blocks; b += width) {
        const vec outer = hn::Add(period_sum(sums.energy + b, 0), period_sum(sums.energy + b, 2));
        const vec energy = hn::MulAdd(outer, splat(0.5F), period_sum(sums.energy + b, 1));
        const cvec flip{hn::Sub(period_sum(sums.real + b, 1), period_sum(sums.real + b, 0)),
                        hn::Sub(period_sum(sums.imag + b, 1), period_sum(sums.imag + b, 0))};
        const vec inverse =
            hn::Div(splat(1.0F), hn::Max(energy, splat(std::numeric_limits<float>::min())));
        store(plus_norm(load(scores + b), scaled(flip, inverse)), scores + b);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(sum_blocks);
HWY_EXPORT(flip_scores);

void sum_blocks(const cfloat* samples, int block_length, int blocks, block_sums sums)
{
    HWY_DYNAMIC_DISPATCH(sum_blocks)(samples, block_length, blocks, sums);
}

void flip_scores(block_sums sums, int blocks, float* scores)
{
    HWY_DYNAMIC_DISPATCH(flip_scores)(sums, blocks, scores);
}

} // namespace gr::diffmimo::kernels
#endif
