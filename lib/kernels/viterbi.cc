// SPDX-License-Identifier: GPL-3.0-or-later
// The trellis is updated in place. Each input bit takes the place, in the state's number, of the
// bit that leaves the register: bit 5 at step 0, bit 4 at step 1, and so on round. So a state's two
// predecessors are itself and its partner across that bit, which costs one shuffle, and after every
// sixth step the state's number is the last six input bits.
#include "kernels/viterbi.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/viterbi.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

constexpr int states = 64;
using octets = hn::CappedTag<uint8_t, states>;
using metrics = hn::Vec<octets>;
constexpr int span = int(hn::MaxLanes(octets()));
constexpr int vectors = states / span;

struct alignas(states) trellis_table {
    /// For each replaced bit and state, A + 2 B on the branch from itself, xor the middle index.
    /// The partner's branch has the opposite outputs.
    uint8_t outputs[6][4][states] = {};
    uint8_t partners[4][states] = {};

    constexpr trellis_table()
    {
        for (int bit = 0; bit < 6; ++bit) {
            for (int state = 0; state < states; ++state) {
                // Both generators tap the newest and the oldest bit, which here are equal.
                unsigned pair = 0;
                for (int age = 1; age < 6; ++age) {
                    if (((state >> ((bit + age) % 6)) & 1) != 0)
                        pair ^= ((generator_a >> age) & 1) + 2 * ((generator_b >> age) & 1);
                }
                for (unsigned change = 0; change < 4; ++change)
                    outputs[bit][change][state] = uint8_t(pair ^ change);
                if (bit < 4)
                    partners[bit][state] = uint8_t((state ^ (1 << bit)) % 16);
            }
        }
    }
};

constexpr trellis_table trellis;

template <int Bit>
HWY_INLINE metrics across(metrics own)
{
    if constexpr (1 << Bit >= span)
        return own;
#if HWY_TARGET != HWY_SCALAR
    else if constexpr (Bit < 4)
        return hn::TableLookupBytes(own, hn::Load(octets(), trellis.partners[Bit]));
    else if constexpr (2 << Bit == span)
        return hn::ConcatLowerUpper(octets(), own, own);
#endif
#if HWY_MAX_BYTES > 32
    else
        return hn::SwapAdjacentBlocks(own);
#endif
}

HWY_API metrics branch_costs(uint32_t costs, const uint8_t* outputs)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(octets(), uint8_t(costs >> (8 * *outputs)));
#else
    const auto all = hn::BitCast(octets(), hn::Set(hn::Repartition<uint32_t, octets>(), costs));
    return hn::TableLookupBytes(all, hn::Load(octets(), outputs));
#endif
}

/// Bit s of `stayed` is set if the survivor into state s came from state s.
template <int Bit>
HWY_INLINE void advance(metrics* path, uint32_t costs, uint64_t* stayed)
{
    metrics next[vectors];
    uint64_t bits = 0;
    HWY_UNROLL(64)
    for (int v = 0; v < vectors; ++v) {
        // The code is linear, so all vectors draw on the same four look-ups.
        const int change = trellis.outputs[Bit][0][v * span];
        const metrics own =
            hn::SaturatedAdd(path[v], branch_costs(costs, trellis.outputs[Bit][change]));
        const metrics other =
            hn::SaturatedAdd(across<Bit>(path[v ^ ((1 << Bit) / span)]),
                             branch_costs(costs, trellis.outputs[Bit][change ^ 3]));
        next[v] = hn::Min(own, other);
        if constexpr (span >= 8)
            hn::StoreMaskBits(octets(), hn::Eq(next[v], own),
                              reinterpret_cast<uint8_t*>(stayed) + v * span / 8);
        else
            bits |= uint64_t{hn::AllTrue(octets(), hn::Eq(next[v], own))} << v;
    }
    if constexpr (span < 8)
        *stayed = bits;
    HWY_UNROLL(64)
    for (int v = 0; v < vectors; ++v)
        path[v] = next[v];
}

/// A pass over part of the trellis. GCC for Arm compiles an implicit constructor for the wrong
/// target.
struct pass {
    HWY_INLINE pass() {} // NOLINT(modernize-use-equals-default)

    metrics path[vectors];
    size_t run;
};

template <int Passes, int Bit = 5>
HWY_INLINE void six_steps(pass* passes, const int32_t* costs, size_t step, uint64_t* stayed)
{
    HWY_UNROLL(2)
    for (int i = 0; i < Passes; ++i)
        advance<Bit>(passes[i].path, costs[i * viterbi_run + step],
                     stayed + passes[i].run * viterbi_run + step);
    if constexpr (Bit > 0)
        six_steps<Passes, Bit - 1>(passes, costs, step + 1, stayed);
}

HWY_API metrics lowest_of(const metrics* path)
{
    metrics lowest = path[0];
    for (int v = 1; v < vectors; ++v)
        lowest = hn::Min(lowest, path[v]);
    lowest = hn::Min(lowest, across<0>(lowest));
    lowest = hn::Min(lowest, across<1>(lowest));
    lowest = hn::Min(lowest, across<2>(lowest));
    lowest = hn::Min(lowest, across<3>(lowest));
    lowest = hn::Min(lowest, across<4>(lowest));
    return hn::Min(lowest, across<5>(lowest));
}

/// Byte A + 2 B of a step's costs is the sum of the soft values that speak against those outputs.
HWY_API void find_costs(const int8_t* soft, int32_t* costs)
{
    const hn::CappedTag<int32_t, 16> words;
    const hn::Rebind<int16_t, decltype(words)> pairs;
    for (size_t step = 0; step < viterbi_run; step += hn::Lanes(words)) {
        const auto pair =
            hn::PromoteTo(words, hn::LoadU(pairs, reinterpret_cast<const int16_t*>(soft) + step));
        const auto a = hn::ShiftRight<24>(hn::ShiftLeft<24>(pair));
        const auto b = hn::ShiftRight<8>(pair);
        const auto not_a = hn::Max(a, hn::Zero(words));
        const auto not_b = hn::Max(b, hn::Zero(words));
        const auto by_a = hn::Add(not_a, hn::ShiftLeft<8>(hn::Sub(not_a, a)));
        const auto by_b = hn::Add(not_b, hn::ShiftLeft<16>(hn::Sub(not_b, b)));
        hn::StoreU(
            hn::Add(hn::Add(by_a, hn::ShiftLeft<16>(by_a)), hn::Add(by_b, hn::ShiftLeft<8>(by_b))),
            words, costs + step);
    }
}

template <int Passes>
void run_passes(const int8_t* soft, size_t runs, pass* kept, uint64_t* stayed)
{
    pass passes[Passes];
    std::copy_n(kept, Passes, passes);
    int32_t costs[Passes * viterbi_run];
    for (; runs > 0; --runs) {
        for (int i = 0; i < Passes; ++i)
            find_costs(soft + 2 * viterbi_run * passes[i].run, costs + i * viterbi_run);
        for (size_t step = 0; step < viterbi_run; step += 12) {
            // The lowest metric is taken off six steps after it was found, so that no step waits.
            six_steps<Passes>(passes, costs, step, stayed);
            metrics lowest[Passes];
            for (int i = 0; i < Passes; ++i)
                lowest[i] = lowest_of(passes[i].path);
            six_steps<Passes>(passes, costs, step + 6, stayed);
            for (int i = 0; i < Passes; ++i) {
                for (metrics& some : passes[i].path)
                    some = hn::SaturatedSub(some, lowest[i]);
            }
        }
        for (pass& each : passes)
            ++each.run;
    }
    std::copy_n(passes, Passes, kept);
}

/// Each step waits for the one before, so a second pass does the second half meanwhile. It starts
/// early, from no knowledge. If its metrics are not yet the true ones where the first pass ends,
/// which is rare, the first goes on. So the result is always that of one pass.
void run_forward(const int8_t* soft, size_t runs, uint64_t* stayed)
{
    HWY_ALIGN uint8_t start[states];
    std::fill_n(start, states, UINT8_MAX);
    start[0] = 0;
    const size_t overlap = 2 + runs % 2;
    const size_t half = (runs + overlap) / 2;
    pass passes[2];
    for (int v = 0; v < vectors; ++v) {
        passes[0].path[v] = hn::Load(octets(), start + v * span);
        passes[1].path[v] = hn::Zero(octets());
    }
    passes[0].run = 0;
    if (vectors <= 2 && runs >= 4 * overlap) {
        passes[1].run = runs - half;
        run_passes<2>(soft, overlap, passes, stayed);
        const pass guess = passes[1];
        run_passes<2>(soft, half - overlap, passes, stayed);
        bool same = true;
        for (int v = 0; v < vectors; ++v)
            same = same && hn::AllTrue(octets(), hn::Eq(guess.path[v], passes[0].path[v]));
        if (same)
            return;
    }
    run_passes<1>(soft, runs - passes[0].run, passes, stayed);
}

/// Takes `Paths` paths, which are `apart` groups of 24 steps apart, back over one group each, and
/// writes the groups' three bytes.
template <int Paths>
HWY_INLINE void trace_group(const uint64_t* stayed, size_t apart, uint64_t* state, uint8_t* bytes)
{
    uint64_t bits[Paths] = {};
    HWY_UNROLL(24)
    for (int back = 0; back < 24; ++back) {
        HWY_UNROLL(4)
        for (int i = 0; i < Paths; ++i) {
            if (back % 6 == 0)
                bits[i] |= state[i] << back;
            state[i] ^= ~(stayed[24 * apart * i + 23 - back] >> state[i] << (back % 6)) &
                        (1U << (back % 6));
        }
    }
    for (int i = 0; i < Paths; ++i, bytes += 3 * apart) {
        bytes[0] = uint8_t(bits[i] >> 16);
        bytes[1] = uint8_t(bits[i] >> 8);
        bytes[2] = uint8_t(bits[i]);
    }
}

/// Each step back waits for the one before, so four quarters are traced at once, three of them from
/// a guess. The true path then goes on into each of those until the two meet, which is soon.
void trace_back(const uint64_t* stayed, size_t groups, uint8_t* bytes)
{
    const size_t quarter = groups / 4;
    uint64_t starts[4] = {};
    for (size_t group = quarter; group-- > 0;)
        trace_group<4>(stayed + 24 * group, quarter, starts, bytes + 3 * group);
    uint64_t state = starts[3];
    for (size_t part = 3; part-- > 0;) {
        size_t left = quarter;
        for (; left > 0 && state != bytes[3 * (part * quarter + left) - 1] % states; --left) {
            const size_t group = part * quarter + left - 1;
            trace_group<1>(stayed + 24 * group, 0, &state, bytes + 3 * group);
        }
        state = left > 0 ? starts[part] : state;
    }
}

void viterbi(const int8_t* soft, size_t steps, uint64_t* decisions, uint8_t* bytes)
{
    const size_t whole = (steps + viterbi_run - 1) / viterbi_run * viterbi_run;
    run_forward(soft, whole / viterbi_run, decisions);
    std::fill(decisions + steps, decisions + whole, UINT64_MAX);
    trace_back(decisions, whole / 24, bytes);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(viterbi);

void viterbi(const int8_t* soft, size_t steps, uint64_t* decisions, uint8_t* bytes)
{
    HWY_DYNAMIC_DISPATCH(viterbi)(soft, steps, decisions, bytes);
}

} // namespace gr::diffmimo::kernels
#endif
