// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_state.h"

namespace gr::diffmimo
{

/// Differential encoding and projection, S(i) = S(i-1) X(i) sent as S(i) E_1, on every carrier.
///
/// The state of a cyclic group is an integer, so encoding is a table look-up and never drifts.
/// Outputs are one array for each antenna, slot after slot, `carriers` values in a slot.
class word_encoder
{
public:
    /// `book` must outlive the encoder.
    word_encoder(const codebook& book, int carriers);

    /// Sets every state to the identity, as after a reference.
    void restart();

    /// Writes slot `slot` of the reference, and restarts.
    void write_reference(int slot, cfloat* const* antennas);

    /// Takes one label for each carrier and writes T slots.
    void encode(const int32_t* labels, cfloat* const* antennas);

    /// gains S' S^-1, where S is a carrier's state here and S' its state in `other`.
    void realign(const word_encoder& other, int carrier, matrix& gains) const;

private:
    const codebook& d_book;
    int d_carriers;
    aligned_vector<int32_t> d_state;
    std::vector<int32_t> d_first_sum; ///< of the labels, for a code that is encoded twice
    std::optional<code_state> d_general;
    std::optional<lane_matrix> d_words;
};

} // namespace gr::diffmimo
