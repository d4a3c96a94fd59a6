// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/iterative/odds.h"

namespace gr::diffmimo::kernels
{

/// For y = H x + noise, log p(y | x) is a constant plus the dot product of two lists:
///
///     features of x:   Re x[m], Im x[m];      |x[m]|^2;    Re and Im of x[m] conj(x[l]), m < l
///     statistics:      2 Re z[m], 2 Im z[m];  -G[m][m];    -2 Re and -2 Im of G[m][l]
///
/// with z = H^H y and G = H^H H, both over the noise variance. A demapper takes the statistics, and
/// gives the likelihoods of states and the moments, which are the expected features.
constexpr int feature_count(int streams) { return streams * (streams + 2); }
constexpr int power_feature(int streams, int m) { return 2 * streams + m; }
constexpr int cross_feature(int streams, int m, int l)
{
    return 3 * streams + m * (2 * streams - m - 1) + 2 * (l - m - 1);
}

/// One word's arrays, each [tile][plane][lane]. Statistics and moments have those for each slot.
struct word_planes {
    int lanes;
    const float* statistics;
    const float*
        beliefs;        ///< in each state of each chain, from all else; null if there are none yet
    float* likelihoods; ///< of each state, given the beliefs in the other chains
    float* moments;
    bool is_clear = false; ///< no beliefs, and so little noise that the likeliest words are enough
};

/// A word that is one state of one chain.
struct state_table {
    static constexpr int most_states = 256;

    int states = 0;
    int slots = 0;
    int features = 0;          ///< in a slot
    std::vector<float> values; ///< [state][slot][feature]
};

void demap_table(const state_table& table, const word_planes& word);

/// A word of one QAM symbol in each stream: unit times j^q ((2 a + 1) + j (2 b + 1)). A stream's
/// chains are the quadrant q, then each Gray bit of a, then of b. With one bit it is (-1)^q unit.
struct stream_shape {
    static constexpr int most_streams = 4;

    int streams = 0;
    int bits = 0; ///< of a symbol: 2, 4 or 6, and with one stream also 1
    float unit = 0;
};

/// Exact for one stream and for two, unless the word is clear. More are separated by expectation
/// propagation, whose cost does not grow with the number of words.
void demap_streams(const stream_shape& shape, const word_planes& word);

} // namespace gr::diffmimo::kernels
