// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/harmonics.h"
#include "kernels/word_table.h"

#include <memory>
#include <optional>
#include <string>

namespace gr::diffmimo
{

class code;

/// A code and a basis, compiled into the tables that encoders and detectors read.
///
/// A differential code is a cyclic group, numbered so that word i times word j is word i + j. The
/// projected words are then also all that a transmitter ever sends.
struct codebook {
    std::shared_ptr<const code> family;
    bool differential = true; ///< false for the coherent baselines, which are not groups
    std::string code_name;
    std::string basis_name;
    int bits = 0;                       ///< that one word carries
    word_table words;                   ///< X E_1: M x T
    word_table reference;               ///< the M columns of the basis, each M x 1
    std::vector<int32_t> label_of_word; ///< a label is a word's bits
    std::vector<int32_t> word_of_label;
    std::optional<kernels::harmonic_table> harmonics;
    double min_distance_squared = 0; ///< between projected words
    double diversity_product = 0;    ///< of the square words

    int tx_antennas() const { return words.rows; }
    int slots() const { return words.columns; }
    int size() const { return words.words; }

    /// The basis column that each carrier sends in slot `slot` of a reference. Neighbours send
    /// different columns, which spreads a sparse reference over all antennas.
    void reference_columns(int slot, aligned_vector<int32_t>& columns) const
    {
        for (int32_t& column : columns) {
            column = slot;
            slot = slot + 1 == tx_antennas() ? 0 : slot + 1;
        }
    }
};

/// `basis` may be "auto". Refuses a pairing whose projected words are not distinct.
codebook make_codebook(const std::string& code, const std::string& basis, int tx_antennas,
                       int slots);

} // namespace gr::diffmimo
