// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/soft_bits.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/soft_bits.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

HWY_API vec unreached() { return splat(std::numeric_limits<float>::max()); }

void pair_metrics_exact(const planes& previous, const planes& current, planes& words)
{
    const int order = words.count();
    const int wrap = order - 1;
    for (int lane = 0; lane < words.tiles() * tile_lanes; lane += width) {
        const float* before = lanes_of(previous, lane);
        const float* now = lanes_of(current, lane);
        float* out = &words.at(0, lane);
        // Two words at a time: each load of a current state serves both.
        for (int word = 0; word < order; word += 2) {
            vec even = unreached();
            vec odd = unreached();
            vec next = load(now + word * tile_lanes);
            for (int state = 0; state < order; ++state) {
                const vec from = load(before + state * tile_lanes);
                even = hn::Min(even, hn::Add(from, next));
                next = load(now + ((state + word + 1) & wrap) * tile_lanes);
                odd = hn::Min(odd, hn::Add(from, next));
            }
            store(even, out + word * tile_lanes);
            store(odd, out + (word + 1) * tile_lanes);
        }
    }
}

/// Each lane's metric of its own `state`, taken modulo the group's order.
HWY_API vec metric_of(const float* metrics, hn::Vec<ints> state, int order)
{
    static_assert(tile_lanes == 1 << 4);
    const auto plane = hn::ShiftLeft<4>(hn::And(state, hn::Set(ints(), order - 1)));
    return hn::GatherIndex(floats(), metrics, hn::Add(plane, hn::Iota(ints(), 0)));
}

void pair_metrics_anchored(const planes& previous, const int32_t* previous_best,
                           const planes& current, const int32_t* current_best, planes& words)
{
    const int order = words.count();
    for (int lane = 0; lane < words.tiles() * tile_lanes; lane += width) {
        const float* before = lanes_of(previous, lane);
        const float* now = lanes_of(current, lane);
        float* out = &words.at(0, lane);
        const auto from = hn::LoadU(ints(), previous_best + lane);
        const auto to = hn::LoadU(ints(), current_best + lane);
        const vec lowest_before = metric_of(before, from, order);
        const vec lowest_now = metric_of(now, to, order);
        for (int word = 0; word < order; ++word) {
            const auto step = hn::Set(ints(), word);
            const vec forward = hn::Add(lowest_before, metric_of(now, hn::Add(from, step), order));
            const vec back = hn::Add(metric_of(before, hn::Sub(to, step), order), lowest_now);
            store(hn::Min(forward, back), out + word * tile_lanes);
        }
    }
}

void max_log_bits(const planes& words, const int32_t* word_of_label, const float* scale,
                  planes& bits)
{
    constexpr int most_bits = 24;
    const int order = words.count();
    const int count = bits.count();
    for (int lane = 0; lane < words.tiles() * tile_lanes; lane += width) {
        const float* metrics = lanes_of(words, lane);
        vec lowest[most_bits][2];
        vec left_sibling[most_bits + 1];
        for (int level = 0; level < count; ++level)
            lowest[level][0] = lowest[level][1] = unreached();
        // Labels are the leaves of a binary tree. Each finished subtree's minimum counts once for
        // the bit that selects it, so all bits together cost 4 minima a word.
        for (int label = 0; label < order; ++label) {
            vec subtree = load(metrics + word_of_label[label] * tile_lanes);
            int level = 0;
            for (; ((label >> level) & 1) != 0; ++level) {
                lowest[level][0] = hn::Min(lowest[level][0], left_sibling[level]);
                lowest[level][1] = hn::Min(lowest[level][1], subtree);
                subtree = hn::Min(subtree, left_sibling[level]);
            }
            left_sibling[level] = subtree;
        }
        for (int level = 0; level < count; ++level) {
            store(hn::Mul(load(scale + lane), hn::Sub(lowest[level][0], lowest[level][1])),
                  &bits.at(count - 1 - level, lane));
        }
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(pair_metrics_exact);
HWY_EXPORT(pair_metrics_anchored);
HWY_EXPORT(max_log_bits);

void pair_metrics_exact(const planes& previous, const planes& current, planes& words)
{
    HWY_DYNAMIC_DISPATCH(pair_metrics_exact)(previous, current, words);
}

void pair_metrics_anchored(const planes& previous, const int32_t* previous_best,
                           const planes& current, const int32_t* current_best, planes& words)
{
    HWY_DYNAMIC_DISPATCH(pair_metrics_anchored)
    (previous, previous_best, current, current_best, words);
}

void max_log_bits(const planes& words, const int32_t* word_of_label, const float* scale,
                  planes& bits)
{
    HWY_DYNAMIC_DISPATCH(max_log_bits)(words, word_of_label, scale, bits);
}

} // namespace gr::diffmimo::kernels
#endif
