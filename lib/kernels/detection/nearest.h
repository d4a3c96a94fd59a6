// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/word_table.h"

/// Hard decisions among words of one slot that come in opposite pairs: s[w + L / 2] = -s[w].
///
///     |y - G s|^2 = |y|^2 - 2 (Re(z s) - |G s|^2 / 2),    z = y^H G.
///
/// The last term changes only with G, so it is kept. Of each pair, the sign of Re(z s) picks one.
namespace gr::diffmimo::kernels
{

/// An estimate G, with what the search keeps of it.
struct pair_search {
    /// `table` must outlive this.
    pair_search(const word_table& table, int lanes, int rx_antennas);

    const word_table& words;
    planes entries; ///< those of the first L / 2 words, each in every lane of one tile
    lane_matrix estimate;
    planes energies; ///< |G s[w]|^2 / 2
    planes matched;  ///< z, of one tile
};

/// Call when `search.estimate` has changed.
void pair_energies(pair_search& search);

/// The nearest of all L words.
void nearest_words(pair_search& search, const lane_matrix& received, int32_t* best);

} // namespace gr::diffmimo::kernels
