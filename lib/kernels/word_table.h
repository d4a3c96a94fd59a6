// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

namespace gr::diffmimo
{

/// A list of matrices that keeps only the nonzero entries of each column, so that dense words and
/// words with one active antenna out of hundreds share the kernels.
struct word_table {
    struct entry {
        int32_t row = 0;
        cfloat value;
    };

    int words = 0;
    int rows = 0;
    int columns = 0;
    int nonzeros = 0;           ///< entries stored for a column; shorter columns end in zeros
    std::vector<entry> entries; ///< [word][column][nonzero]

    /// Empty, or the same words as [column][row][real, imaginary][word], in whole tiles.
    std::vector<float> by_entry = {};

    const entry* column(int word, int index) const
    {
        return entries.data() + (size_t(word) * columns + index) * nonzeros;
    }
};

} // namespace gr::diffmimo
