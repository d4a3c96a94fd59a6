// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/bit_packing.h"
#include "kernels/detection/harmonics.h"
#include "kernels/word_table.h"

#include <memory>
#include <optional>
#include <string>

namespace gr::diffmimo
{

class code;
struct layers;

/// A code and a basis, compiled into the tables that encoders and detectors read.
struct codebook {
    std::shared_ptr<const code> family;
    std::string code_name;
    std::string basis_name;
    std::string basis_identity;
    bool differential = true;        ///< false for the coherent baselines
    int bits = 0;                    ///< that one word carries
    double min_distance_squared = 0; ///< between projected words
    bit_packing packing;
    bool twice = false; ///< whether words are differentially encoded twice

    word_table projection; ///< E_1: one M x T word
    word_table reference;  ///< the M columns of the basis, each M x 1

    /// Every X E_1. Empty if the code has rings or too many words.
    word_table words;
    std::vector<int32_t> label_of_word;
    std::vector<int32_t> word_of_label;
    std::optional<kernels::harmonic_table> harmonics;

    /// Whether detectors should round phases and rings rather than go through `words`.
    bool rounds = false;

    /// Whether word i times word j is word i + j. Then `words` is also all that is ever sent, and
    /// a state is just a word's number.
    bool cyclic = false;

    int tx_antennas() const { return projection.rows; }
    int slots() const { return projection.columns; }
    int size() const { return words.words; }
    int reference_slots() const { return (twice ? 2 : 1) * tx_antennas(); }

    /// The basis column that each carrier sends in slot `slot` of a reference. Neighbours send
    /// different columns, which spreads a sparse reference over all antennas. A second
    /// difference needs each column at even intervals, and so cannot have that.
    void reference_columns(int slot, aligned_vector<int32_t>& columns) const
    {
        if (twice)
            return std::fill(columns.begin(), columns.end(), slot % tx_antennas());
        for (int32_t& column : columns) {
            column = slot;
            slot = slot + 1 == tx_antennas() ? 0 : slot + 1;
        }
    }
};

/// `basis` may be "auto", and either may name a saved design. Refuses a pairing whose projected
/// words are not distinct.
codebook make_codebook(const std::string& code, const std::string& basis, int tx_antennas,
                       int slots);

} // namespace gr::diffmimo
