// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::diffmimo
{

/// Steps that read_codeword() takes at a time.
constexpr size_t codeword_run = 32;

/// If the signs of the soft pairs (a, b) are a word of the K = 7 code, no path fits them better,
/// and the Viterbi decoder has nothing to find. Then this writes the input bits and returns true.
///
/// With the generators g_a = 1 + D^2 + D^3 + D^5 + D^6 and g_b = 1 + D + D^2 + D^3 + D^6,
///
///     syndrome = a g_b + b g_a,    input = a (D^2 + D^4) + b (1 + D + D^2 + D^3 + D^4).
///
/// It stops at the first syndrome that is not 0, so a noisy packet pays next to nothing. The pairs
/// must end with 6 steps of zeros, which hold the path to a tail that ends in state 0.
bool read_codeword(const int8_t* pairs, size_t runs, uint8_t* bytes);

} // namespace gr::diffmimo
