// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "code/layers.h"

namespace gr::diffmimo
{

/// The square state S of every lane, for a code that is not cyclic.
///
/// With one entry in each column it is held in integers, and never drifts. A dense state is held in
/// double precision, where a million products move its power by about 1e-10.
class code_state
{
public:
    /// `book` must outlive the state.
    code_state(const codebook& book, int lanes);

    /// The identity, on the lowest ring.
    void restart();

    /// S = S X, with each lane's X given by its label.
    void advance(const int32_t* labels);

    /// S = U S in one lane. U is unitary, given row by row, and has one entry in each column if S
    /// has.
    void correct(int lane, const std::complex<double>* change);

    /// S R E_1, where R is the diagonal of the rings' amplitudes, or of their inverses.
    void write(lane_matrix& words, bool inverse_rings = false) const;

    /// out = gains S.
    void multiply(const lane_matrix& gains, lane_matrix& out) const;

    /// The ring that each column is on, as [lane][column].
    const std::vector<uint8_t>& levels() const { return d_levels; }

    matrix of_lane(int lane) const;

private:
    void advance_sparse(int lane, int label);

    const codebook& d_book;
    const layers* d_shape;
    int d_lanes;
    int d_size;
    std::vector<element> d_columns;
    std::vector<uint8_t> d_levels;
    std::vector<element> d_word;
    std::vector<uint8_t> d_word_levels;
    std::vector<matrix> d_dense;
    std::vector<matrix> d_dense_words;
    matrix d_product;
};

} // namespace gr::diffmimo
