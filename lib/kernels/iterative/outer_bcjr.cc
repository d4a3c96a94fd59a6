// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/outer_bcjr.h"
#include "kernels/unroll.h"

#include "kernels/viterbi.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/outer_bcjr.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/probability-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// States j and j + half lead to 2 j and 2 j + 1. Both generators have their first and last taps,
/// so the straight branches of this butterfly send one pair of bits and the crossed ones its
/// inverse.
template <int Memory>
struct butterfly_table {
    static constexpr unsigned half = 1 << (Memory - 1);
    int sending[4][half / 4] = {}; ///< the j whose straight branches send each pair

    constexpr butterfly_table()
    {
        int found[4] = {};
        for (unsigned j = 0; j < half; ++j) {
            const int pair =
                2 * __builtin_parity(2 * j & (Memory == 6 ? generator_a : short_generator_a)) +
                __builtin_parity(2 * j & (Memory == 6 ? generator_b : short_generator_b));
            sending[pair][found[pair]++] = int(j);
        }
    }
};

template <int Memory>
struct window_decoder {
    static constexpr int states = 1 << Memory;
    static constexpr int half = states / 2;
    static constexpr butterfly_table<Memory> trellis{};

    /// gamma for each pair of coded bits, over the sum of the metrics that it will multiply.
    static HWY_INLINE void branches(const float* odds, size_t row, vec sum, vec* gamma)
    {
        gamma[0] = one_over(sum);
        gamma[1] = hn::Mul(gamma[0], load(odds + row));
        gamma[2] = hn::Mul(gamma[0], load(odds));
        gamma[3] = hn::Mul(gamma[1], load(odds));
    }

    static HWY_INLINE vec mixed(vec one, vec its_gamma, vec other, vec others_gamma)
    {
        return hn::MulAdd(one, its_gamma,
                          hn::MulAdd(other, others_gamma, splat(least_probability)));
    }

    /// alpha'(s') = sum over s of alpha(s) gamma(s, s'). Returns its sum.
    static HWY_INLINE vec forward(const float* odds, size_t row, vec sum,
                                  const float* HWY_RESTRICT alpha, float* HWY_RESTRICT next)
    {
        vec gamma[4];
        branches(odds, row, sum, gamma);
        vec sums[2] = {zero(), zero()};
        DIFFMIMO_UNROLL(4)
        for (int pair = 0; pair < 4; ++pair) {
            DIFFMIMO_UNROLL(8)
            for (int index = 0; index < half / 4; ++index) {
                const int j = trellis.sending[pair][index];
                const vec low = plane_at(alpha, j);
                const vec high = plane_at(alpha, j + half);
                const vec even = mixed(low, gamma[pair], high, gamma[3 - pair]);
                const vec odd = mixed(low, gamma[3 - pair], high, gamma[pair]);
                set_plane(even, next, 2 * j);
                set_plane(odd, next, 2 * j + 1);
                sums[pair % 2] = hn::Add(sums[pair % 2], hn::Add(even, odd));
            }
        }
        return hn::Add(sums[0], sums[1]);
    }

    /// beta(s) = sum over s' of gamma(s, s') beta'(s'). Returns its sum. Given alpha, it also sums
    /// alpha(s) beta'(s') by the branch's pair of bits, and alpha(s) beta(s) by the oldest bit of
    /// s.
    template <bool Judges>
    static HWY_INLINE vec backward(const float* odds, size_t row, vec sum,
                                   const float* HWY_RESTRICT later, float* HWY_RESTRICT beta,
                                   const float* HWY_RESTRICT alpha, vec* by_pair, vec* by_oldest)
    {
        vec gamma[4];
        branches(odds, row, sum, gamma);
        vec sums[2] = {zero(), zero()};
        DIFFMIMO_UNROLL(4)
        for (int pair = 0; pair < 4; ++pair) {
            DIFFMIMO_UNROLL(8)
            for (int index = 0; index < half / 4; ++index) {
                const int j = trellis.sending[pair][index];
                const vec even = plane_at(later, 2 * j);
                const vec odd = plane_at(later, 2 * j + 1);
                const vec low = mixed(even, gamma[pair], odd, gamma[3 - pair]);
                const vec high = mixed(even, gamma[3 - pair], odd, gamma[pair]);
                set_plane(low, beta, j);
                set_plane(high, beta, j + half);
                sums[pair % 2] = hn::Add(sums[pair % 2], hn::Add(low, high));
                if constexpr (Judges) {
                    const vec from_low = plane_at(alpha, j);
                    const vec from_high = plane_at(alpha, j + half);
                    by_pair[pair] =
                        hn::MulAdd(from_low, even, hn::MulAdd(from_high, odd, by_pair[pair]));
                    by_pair[3 - pair] =
                        hn::MulAdd(from_low, odd, hn::MulAdd(from_high, even, by_pair[3 - pair]));
                    by_oldest[0] = hn::MulAdd(from_low, low, by_oldest[0]);
                    by_oldest[1] = hn::MulAdd(from_high, high, by_oldest[1]);
                }
            }
        }
        return hn::Add(sums[0], sums[1]);
    }

    static float run(const bcjr_windows& windows, const float* odds, float* scratch,
                     float* extrinsic, int32_t* bytes)
    {
        constexpr size_t size = size_t{states} * tile_lanes;
        const size_t row = windows.row();
        const int steps = windows.steps;
        float* alphas = scratch + 2 * size;
        float* const spare[2] = {scratch, scratch + size};

        std::fill_n(scratch, 2 * size, 1.0F);
        vec sum = splat(float(states));
        for (int step = -windows.warm_up; step < steps - 1; ++step) {
            const float* in =
                step < 0 ? odds + 2 * row * (steps + step) - 1 : odds + 2 * row * step;
            sum = forward(in, row, sum, step < 0 ? spare[step & 1] : alphas + step * size,
                          step < -1 ? spare[~step & 1] : alphas + (step + 1) * size);
        }

        std::fill_n(scratch, 2 * size, 1.0F);
        sum = splat(float(states));
        for (int step = windows.warm_up - 1; step >= 0; --step)
            sum = backward<false>(odds + 2 * row * step + 1, row, sum, spare[~step & 1],
                                  spare[step & 1], nullptr, nullptr, nullptr);
        vec uncertainty = zero();
        auto byte = hn::Zero(ints());
        for (int step = steps - 1; step >= 0; --step) {
            const float* in = odds + 2 * row * step;
            vec pairs[4] = {zero(), zero(), zero(), zero()};
            vec oldest[2] = {zero(), zero()};
            sum = backward<true>(in, row, sum, spare[~step & 1], spare[step & 1],
                                 alphas + step * size, pairs, oldest);
            // A bit's extrinsic odds take in the other bit's odds, and not its own.
            for (int bit = 0; bit < 2; ++bit) {
                const vec other = load(in + (1 - bit) * row);
                const vec found = limited_odds(hn::MulAdd(pairs[3], other, pairs[2 - bit]),
                                               hn::MulAdd(pairs[1 + bit], other, pairs[0]));
                store(found, extrinsic + (2 * step + bit) * row);
                const vec of_zero = one_over(hn::Add(found, splat(1.0F)));
                uncertainty = hn::MulAdd(hn::Mul(found, of_zero), of_zero, uncertainty);
            }
            const auto one = hn::RebindMask(ints(), hn::Gt(oldest[1], oldest[0]));
            byte = hn::Or(hn::ShiftRight<1>(byte), hn::IfThenElseZero(one, hn::Set(ints(), 128)));
            if (step % 8 == 0)
                hn::StoreU(byte, ints(), bytes + size_t(step / 8) * windows.count);
        }
        return 4 * total(uncertainty);
    }
};

float outer_bcjr(const bcjr_windows& windows, const float* odds, float* scratch, float* extrinsic,
                 int32_t* bytes)
{
    const auto run = windows.memory == 6 ? window_decoder<6>::run : window_decoder<3>::run;
    float uncertainty = 0;
    for (int first = 0; first < windows.count; first += width)
        uncertainty += run(windows, odds + tile_lanes + first, scratch,
                           extrinsic + tile_lanes + first, bytes + first);
    return uncertainty;
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(outer_bcjr);

float outer_bcjr(const bcjr_windows& windows, const float* odds, float* scratch, float* extrinsic,
                 int32_t* bytes)
{
    return HWY_DYNAMIC_DISPATCH(outer_bcjr)(windows, odds, scratch, extrinsic, bytes);
}

} // namespace gr::diffmimo::kernels
#endif
