// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/iterative/odds.h"

namespace gr::diffmimo::kernels
{

/// The trellis of a differential encoder, S(i) = S(i-1) X(i), over a finite group. It starts in
/// state 0.
///
/// Where X is a product of factors, each chosen by some of the label's bits, a word is a section
/// for each factor. With B factors of one bit, a word has 2 B branches from a state, and not 2^B.
struct state_chain {
    struct section {
        int bits = 0;
        std::vector<int32_t> next; ///< [branch][state]; a branch's first bit is its highest
    };

    int states = 0;
    std::vector<section> sections;

    int bits() const
    {
        int sum = 0;
        for (const section& part : sections)
            sum += part.bits;
        return sum;
    }
    size_t scratch() const
    {
        return ((sections.size() + 3) * states + (size_t{2} << bits())) * tile_lanes;
    }
};

/// A chain's planes in the words of one frame. Each array is [word][tile][plane][lane], and points
/// at the chain's first plane in the frame's first word.
struct chain_planes {
    int lanes;
    int64_t words;
    int bit_planes;           ///< of all chains together, in `priors` and `extrinsic`
    int state_planes;         ///< likewise, in the other two
    const float* priors;      ///< the odds of each bit; null for even odds
    const float* likelihoods; ///< of each state after the word, on any scale
    float* beliefs;
    float* extrinsic;

    size_t offset(int64_t word, int lane, int count) const
    {
        return (size_t(word * tiles_for(lanes) + lane / tile_lanes) * count) * tile_lanes +
               lane % tile_lanes;
    }
};

/// The BCJR algorithm along each lane. With `extrinsic` it writes each bit's extrinsic odds, and
/// uses `beliefs` as scratch. Without, it writes to `beliefs` each state's probability given
/// everything but its own likelihood.
void chain_bcjr(const state_chain& chain, const chain_planes& words, float* scratch);

} // namespace gr::diffmimo::kernels
