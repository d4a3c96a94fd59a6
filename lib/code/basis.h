// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

namespace gr::diffmimo
{

/// A unitary matrix [E_1 ... E_{M/T}]. Its columns are the reference, and its first T columns
/// project the square state onto the antennas.
struct basis {
    std::string name; ///< the full `--basis` value
    matrix columns;
    std::string identity = name; ///< what both ends of a link must agree on
};

/// What a basis is for.
struct basis_use {
    const code& words;
    int tx_antennas;
    int slots;
};

basis make_basis(const std::string& text, const basis_use& use);
basis gram_schmidt_basis(const spec& options, const basis_use& use);

matrix dft_matrix(int size);

/// Adds columns to orthonormal ones until they are square. Paper B eq. 20.
matrix completed(const matrix& first);

/// The nearest matrix with orthonormal columns to these values, given row by row. Refuses them,
/// calling them `what`, if they are far from it.
matrix exactly_orthonormal(const spec& options, const std::string& what,
                           const std::complex<float>* values, int rows, int columns);

} // namespace gr::diffmimo
