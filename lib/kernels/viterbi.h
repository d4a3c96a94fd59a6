// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::diffmimo::kernels
{

/// The generators of the K = 7 code, 133 and 171 in octal, with the newest bit at bit 0.
constexpr unsigned generator_a = 0x6d;
constexpr unsigned generator_b = 0x4f;

/// Path metrics are bytes that saturate. With soft values up to this, only hopeless paths do.
constexpr int viterbi_soft_limit = 48;

/// Buffers hold a whole number of runs of this many steps.
constexpr size_t viterbi_run = 96;

/// Finds the likeliest path of `steps` steps from state 0 to state 0, and writes its input bits,
/// most significant first. `soft` has a pair for each step; positive means 1. `decisions` is
/// scratch, with one value for each step.
void viterbi(const int8_t* soft, size_t steps, uint64_t* decisions, uint8_t* bytes);

} // namespace gr::diffmimo::kernels
