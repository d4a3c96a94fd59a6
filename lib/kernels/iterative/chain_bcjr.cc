// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/chain_bcjr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/chain_bcjr.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/probability-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// A belief is never surer than this against a state, so that its own likelihood can still win.
constexpr float least_belief = 1e-4F;

/// Rescales to a sum of 1, with nothing under `least`.
HWY_API void normalise(const vec* in, int count, float least, vec* out)
{
    vec sum = in[0];
    for (int s = 1; s < count; ++s)
        sum = hn::Add(sum, in[s]);
    const vec scale = one_over(sum);
    for (int s = 0; s < count; ++s)
        out[s] = hn::MulAdd(in[s], scale, splat(least));
}

/// The probability of each of a section's branches.
HWY_API void branch_priors(const float* odds, int bits, vec* priors)
{
    priors[0] = splat(1.0F);
    for (int bit = 0; bit < bits; ++bit) {
        const vec ratio = odds != nullptr ? plane_at(odds, bit) : splat(1.0F);
        const vec of_zero = one_over(hn::Add(ratio, splat(1.0F)));
        for (int branch = (1 << bit) - 1; branch >= 0; --branch) {
            const vec with_zero = hn::Mul(priors[branch], of_zero);
            priors[2 * branch + 1] = hn::MulAdd(with_zero, ratio, splat(least_probability));
            priors[2 * branch] = hn::Add(with_zero, splat(least_probability));
        }
    }
}

/// `evidence` has the sum of alpha beta for each branch.
HWY_API void write_extrinsic(vec* evidence, const vec* priors, const float* odds, int bits,
                             float* out)
{
    if (bits == 1)
        return set_plane(limited_odds(evidence[1], evidence[0]), out, 0);
    normalise(evidence, 1 << bits, least_probability, evidence);
    for (int bit = 0; bit < bits; ++bit) {
        vec sums[2] = {zero(), zero()};
        for (int branch = 0; branch < 1 << bits; ++branch) {
            vec& sum = sums[(branch >> (bits - 1 - bit)) & 1];
            sum = hn::MulAdd(evidence[branch], priors[branch], sum);
        }
        set_plane(limited_odds(sums[1],
                               odds != nullptr ? hn::Mul(sums[0], plane_at(odds, bit)) : sums[0]),
                  out, bit);
    }
}

/// `Bits` is 0 for any chain. Otherwise the chain is the cyclic group of 2^Bits states with Gray
/// steps, whose loops unroll into registers.
template <int Bits>
struct chain_walk {
    const state_chain& chain;

    HWY_INLINE int states() const { return Bits > 0 ? 1 << Bits : chain.states; }
    HWY_INLINE int sections() const { return Bits > 0 ? 1 : int(chain.sections.size()); }
    HWY_INLINE int bits(int section) const
    {
        return Bits > 0 ? Bits : chain.sections[section].bits;
    }
    HWY_INLINE const int32_t* table(int section) const
    {
        return chain.sections[section].next.data();
    }
    static HWY_INLINE int next(const int32_t* row, int branch, int state)
    {
        return Bits > 0 ? (state + (branch ^ (branch >> 1))) % (1 << Bits) : row[state];
    }

    /// From alpha before a word, in the first row of `alphas`, to alpha after each section.
    HWY_INLINE void predict(const float* odds, vec* HWY_RESTRICT priors,
                            vec* HWY_RESTRICT alphas) const
    {
        const int count = states();
        for (int section = 0; section < sections(); ++section) {
            const int own_bits = bits(section);
            branch_priors(odds, own_bits, priors);
            const int32_t* row = table(section);
            vec* after = alphas + count;
            // Each branch permutes the states, so the first one writes them all.
            for (int s = 0; s < count; ++s)
                after[next(row, 0, s)] = hn::MulAdd(alphas[s], priors[0], splat(least_probability));
            for (int branch = 1; branch < 1 << own_bits; ++branch) {
                const vec prior = priors[branch];
                for (int s = 0; s < count; ++s) {
                    vec& sum = after[next(row + branch * count, branch, s)];
                    sum = hn::MulAdd(alphas[s], prior, sum);
                }
            }
            alphas = after;
            priors += 1 << own_bits;
            odds = odds != nullptr ? odds + own_bits * tile_lanes : nullptr;
        }
    }

    /// Takes beta back through a section, two branches at a time.
    HWY_INLINE void retrace(int section, const vec* HWY_RESTRICT priors,
                            const vec* HWY_RESTRICT alpha, const vec* HWY_RESTRICT later,
                            vec* HWY_RESTRICT beta, vec* HWY_RESTRICT evidence) const
    {
        const int count = states();
        const int32_t* row = table(section);
        for (int branch = 0, end = 1 << bits(section); branch < end;
             branch += 2, row += 2 * count) {
            vec sums[2] = {zero(), zero()};
            for (int s = 0; s < count; ++s) {
                const vec first = later[next(row, branch, s)];
                const vec second = later[next(row + count, branch + 1, s)];
                const vec before = branch == 0 ? splat(least_probability) : beta[s];
                beta[s] = hn::MulAdd(first, priors[branch],
                                     hn::MulAdd(second, priors[branch + 1], before));
                sums[0] = hn::MulAdd(alpha[s], first, sums[0]);
                sums[1] = hn::MulAdd(alpha[s], second, sums[1]);
            }
            evidence[branch] = sums[0];
            evidence[branch + 1] = sums[1];
        }
    }

    /// alpha(s) = likelihood(s) times the sum over branches into s of alpha prior. The alpha before
    /// each word is left in its beliefs.
    HWY_INLINE void forward(const chain_planes& all, int lane, vec* alphas, vec* priors) const
    {
        const int count = states();
        vec* predicted = alphas + sections() * count;
        // The channel estimate may have slipped by a word of the group, so the start is not
        // certain.
        for (int s = 0; s < count; ++s)
            alphas[s] = splat(s == 0 ? 1.0F : least_belief);
        for (int64_t word = 0; word < all.words; ++word) {
            const size_t first = all.offset(word, lane, all.state_planes);
            for (int s = 0; s < count; ++s)
                set_plane(alphas[s], all.beliefs + first, s);
            predict(all.priors != nullptr ? all.priors + all.offset(word, lane, all.bit_planes)
                                          : nullptr,
                    priors, alphas);
            for (int s = 0; s < count; ++s)
                predicted[s] = hn::Mul(predicted[s], plane_at(all.likelihoods + first, s));
            normalise(predicted, count, least_probability, alphas);
        }
    }

    HWY_INLINE void run(const chain_planes all, int lane,
                        vec* alphas) const // NOLINT(performance-*)
    {
        const int count = states();
        const int word_bits = Bits > 0 ? Bits : chain.bits();
        vec* predicted = alphas + sections() * count;
        vec* beta = predicted + count;
        vec* spare = beta + count;
        vec* evidence = spare + count;
        vec* priors = evidence + (1 << word_bits);
        const vec* priors_end = priors;
        for (int section = 0; section < sections(); ++section)
            priors_end += 1 << bits(section);

        forward(all, lane, alphas, priors);
        for (int s = 0; s < count; ++s)
            beta[s] = splat(1.0F);
        for (int64_t word = all.words - 1; word >= 0; --word) {
            const size_t first = all.offset(word, lane, all.state_planes);
            const size_t first_bit = all.offset(word, lane, all.bit_planes);
            const float* odds = all.priors != nullptr ? all.priors + first_bit : nullptr;
            for (int s = 0; s < count; ++s)
                alphas[s] = plane_at(all.beliefs + first, s);
            predict(odds, priors, alphas);
            if (all.extrinsic == nullptr) {
                for (int s = 0; s < count; ++s)
                    predicted[s] = hn::Mul(predicted[s], beta[s]);
                normalise(predicted, count, least_belief, predicted);
                for (int s = 0; s < count; ++s)
                    set_plane(predicted[s], all.beliefs + first, s);
            }
            for (int s = 0; s < count; ++s)
                beta[s] = hn::Mul(beta[s], plane_at(all.likelihoods + first, s));
            normalise(beta, count, least_probability, spare);
            int bit = word_bits;
            const vec* prior = priors_end;
            for (int section = sections() - 1; section >= 0; --section) {
                bit -= bits(section);
                prior -= 1 << bits(section);
                retrace(section, prior, alphas + section * count, spare, beta, evidence);
                if (all.extrinsic != nullptr)
                    write_extrinsic(evidence, prior,
                                    odds != nullptr ? odds + bit * tile_lanes : nullptr,
                                    bits(section), all.extrinsic + first_bit + bit * tile_lanes);
                if (section > 0)
                    std::swap(beta, spare);
            }
        }
    }

    /// Without priors every state leads to every other alike, so the recursions carry nothing:
    /// alpha is the last word's likelihood, and beta is 1.
    HWY_INLINE void run_unaided(const chain_planes& all, int lane) const
    {
        constexpr int count = 1 << Bits;
        vec before[count];
        vec priors[count];
        for (int s = 0; s < count; ++s) {
            before[s] = splat(s == 0 ? 1.0F : least_belief);
            priors[s] = splat(1.0F);
        }
        for (int64_t word = 0; word < all.words; ++word) {
            vec now[count];
            for (int s = 0; s < count; ++s)
                now[s] = plane_at(all.likelihoods + all.offset(word, lane, all.state_planes), s);
            normalise(now, count, least_probability, now);
            vec evidence[count];
            for (int branch = 0; branch < count; ++branch) {
                evidence[branch] = hn::Mul(before[0], now[next(nullptr, branch, 0)]);
                for (int s = 1; s < count; ++s)
                    evidence[branch] =
                        hn::MulAdd(before[s], now[next(nullptr, branch, s)], evidence[branch]);
            }
            write_extrinsic(evidence, priors, nullptr, Bits,
                            all.extrinsic + all.offset(word, lane, all.bit_planes));
            for (int s = 0; s < count; ++s)
                before[s] = now[s];
        }
    }

    void run_all(const chain_planes& all, float* scratch) const
    {
        vec registers[6 << Bits];
        for (int lane = 0; lane < all.lanes; lane += width) {
            if constexpr (Bits > 0) {
                if (all.priors == nullptr && all.extrinsic != nullptr) {
                    run_unaided(all, lane);
                    continue;
                }
            }
            run(all, lane, Bits > 0 ? registers : reinterpret_cast<vec*>(scratch));
        }
    }

    bool fits() const
    {
        bool same = chain.states == states() && chain.sections.size() == 1 && chain.bits() == Bits;
        for (int edge = 0; same && edge < states() << Bits; ++edge)
            same = table(0)[edge] == next(table(0), edge / states(), edge % states());
        return same;
    }
};

void chain_bcjr(const state_chain& chain, const chain_planes& words, float* scratch)
{
    if (chain_walk<1>{chain}.fits())
        chain_walk<1>{chain}.run_all(words, scratch);
    else if (chain_walk<2>{chain}.fits())
        chain_walk<2>{chain}.run_all(words, scratch);
    else
        chain_walk<0>{chain}.run_all(words, scratch);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(chain_bcjr);

void chain_bcjr(const state_chain& chain, const chain_planes& words, float* scratch)
{
    HWY_DYNAMIC_DISPATCH(chain_bcjr)(chain, words, scratch);
}

} // namespace gr::diffmimo::kernels
#endif
