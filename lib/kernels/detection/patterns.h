// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// Decisions on words that put PSK symbols on a choice of antennas, one lane per carrier.
namespace gr::diffmimo::kernels
{

struct pattern_table {
    struct pattern {
        int first = 0;  ///< antenna
        int second = 0; ///< likewise, in an Alamouti word
        cfloat turn = 1;
    };

    static constexpr int most_pattern_bits = 8;
    static constexpr int most_symbol_bits = 6;

    int symbols = 1; ///< and slots: 1 for one symbol on one antenna, 2 for an Alamouti word
    int pattern_bits = 0;
    int symbol_bits = 0;
    std::vector<pattern> patterns;
    std::vector<cfloat> points;

    /// A label is the pattern and then each symbol.
    int bits() const { return pattern_bits + symbols * symbol_bits; }
};

/// A word X costs tr(X^H Q X) - 2 Re tr(X^H Z).
struct pattern_costs {
    const lane_matrix& correlations; ///< Z, from row `first_row` on
    int first_row;

    /// Q, from column `first_row` on. If it is null the pattern is the one with most energy in Z.
    const lane_matrix* energies;
    float scale;
};

/// Writes max-log soft bits to the planes from `first_bit` on, most significant first.
void pattern_bits(const pattern_table& table, const pattern_costs& costs, int first_bit,
                  planes& bits);

/// out = in conj(the nearest point), entry by entry.
void strip_points(const lane_matrix& in, const std::vector<cfloat>& points, lane_matrix& out);

} // namespace gr::diffmimo::kernels
