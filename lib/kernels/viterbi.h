// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::diffmimo::kernels
{

/// The generators of the K = 7 code, 133 and 171 in octal, with the newest bit at bit 0.
constexpr unsigned generator_a = 0x6d;
constexpr unsigned generator_b = 0x4f;

/// The largest soft value for which the 16-bit path metrics cannot overflow.
constexpr int viterbi_soft_limit = 511;

/// Runs the trellis from state 0 over `steps` pairs of soft bits (positive means 1).
///
/// A state is the last six input bits, newest at bit 5. Bit s of decisions[i] is the bit that
/// leaves the register on the surviving path into state s at step i.
void viterbi_forward(const int16_t* soft, size_t steps, uint64_t* decisions);

} // namespace gr::diffmimo::kernels
