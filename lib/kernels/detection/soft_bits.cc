// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/soft_bits.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/soft_bits.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

HWY_API vec unreached() { return splat(std::numeric_limits<float>::max()); }

/// One bit, from metrics that have been folded to its period. Returns the lowest sum over pairs of
/// states with the bit 0, less that with the bit 1.
///
/// Take state t of one half of the period and state u of either half. Which half their difference
/// is in depends only on whether u < t. So one pass with running minima covers all pairs.
template <bool Fold>
HWY_INLINE vec pair_bit(const float* before, const float* now, bit_wave wave, float* folded_before,
                        float* folded_now)
{
    const int half = wave.period / 2;
    vec from[2];
    vec to[2];
    const auto read = [&](int t) HWY_ATTR {
        for (int h = 0; h < 2; ++h) {
            const int state = t + h * half;
            from[h] = load(before + state * tile_lanes);
            to[h] =
                load(now + (Fold ? state : (state - wave.offset) & (wave.period - 1)) * tile_lanes);
        }
        if constexpr (Fold) {
            store(hn::Min(from[0], from[1]), folded_before + t * tile_lanes);
            store(hn::Min(to[0], to[1]), folded_now + t * tile_lanes);
        }
    };
    read(0);
    vec low_before[2] = {from[0], from[1]};
    vec low_now[2] = {to[0], to[1]};
    vec lowest[2] = {hn::Min(from[0] + to[0], from[1] + to[1]),
                     hn::Min(from[0] + to[1], from[1] + to[0])};
    for (int t = 1; t < half; ++t) {
        read(t);
        for (int h = 0; h < 2; ++h)
            low_before[h] = hn::Min(low_before[h], from[h]);
        for (int bit = 0; bit < 2; ++bit) {
            const vec ahead = hn::Min(low_before[0] + to[bit], low_before[1] + to[1 - bit]);
            const vec behind = hn::Min(from[0] + low_now[1 - bit], from[1] + low_now[bit]);
            lowest[bit] = hn::Min(lowest[bit], hn::Min(ahead, behind));
        }
        for (int h = 0; h < 2; ++h)
            low_now[h] = hn::Min(low_now[h], to[h]);
    }
    return hn::Sub(lowest[0], lowest[1]);
}

void pair_bits(const planes& previous, const planes& current, const std::vector<bit_wave>& waves,
               const float* scale, planes& scratch, planes& bits, lane_part part)
{
    const int order = current.count();
    float* folded_before = scratch.tile(part.index);
    float* folded_now = folded_before + order / 2 * tile_lanes;
    for (int lane = part.first, end = part.end(current.lanes()); lane < end; lane += width) {
        const float* before = lanes_of(previous, lane);
        const float* now = lanes_of(current, lane);

        const vec weight = load(scale + lane);
        int period = order;
        for (size_t bit = 0; bit < waves.size(); ++bit) {
            const bit_wave wave = waves[bit];
            float* out = &bits.at(wave.plane, lane);
            for (; period > wave.period; period /= 2, before = folded_before, now = folded_now) {
                for (int at = 0, half = period / 2 * tile_lanes; at < half; at += tile_lanes) {
                    store(hn::Min(load(before + at), load(before + at + half)), folded_before + at);
                    store(hn::Min(load(now + at), load(now + at + half)), folded_now + at);
                }
            }
            // Folding on the way is free, if no later bit has the same period.
            if (wave.offset == 0 && (bit + 1 == waves.size() || waves[bit + 1].period < period)) {
                store(hn::Mul(weight, pair_bit<true>(before, now, wave, folded_before, folded_now)),
                      out);
                period /= 2;
                before = folded_before;
                now = folded_now;
            } else {
                store(hn::Mul(weight, pair_bit<false>(before, now, wave, nullptr, nullptr)), out);
            }
        }
    }
}

void max_log_bits(const planes& words, const int32_t* word_of_label, const float* scale,
                  planes& bits)
{
    constexpr int most_bits = 24;
    const int order = words.count();
    const int count = bits.count();
    for (int lane = 0; lane < words.lanes(); lane += width) {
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

void write_by_lane(const planes& values, int lanes, float* out)
{
    const int count = values.count();
    int lane = 0;
    for (; count == 4 && lane + width <= lanes; lane += width) {
        const float* in = lanes_of(values, lane);
        hn::StoreInterleaved4(load(in), load(in + tile_lanes), load(in + 2 * tile_lanes),
                              load(in + 3 * tile_lanes), floats(), out + 4 * lane);
    }
    for (; lane < lanes; ++lane) {
        const float* in = lanes_of(values, lane);
        for (int value = 0; value < count; ++value)
            out[lane * count + value] = in[value * tile_lanes];
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(pair_bits);
HWY_EXPORT(write_by_lane);
HWY_EXPORT(max_log_bits);

void pair_bits(const planes& previous, const planes& current, const std::vector<bit_wave>& waves,
               const float* scale, planes& scratch, planes& bits, lane_part part)
{
    HWY_DYNAMIC_DISPATCH(pair_bits)(previous, current, waves, scale, scratch, bits, part);
}

void write_by_lane(const planes& values, int lanes, float* out)
{
    HWY_DYNAMIC_DISPATCH(write_by_lane)(values, lanes, out);
}

void max_log_bits(const planes& words, const int32_t* word_of_label, const float* scale,
                  planes& bits)
{
    HWY_DYNAMIC_DISPATCH(max_log_bits)(words, word_of_label, scale, bits);
}

} // namespace gr::diffmimo::kernels
#endif
