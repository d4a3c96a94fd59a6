// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/search/word_search.h"

#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

word_search::word_search(const codebook& book, int rx_antennas, int parts) : d_book(book)
{
    if (!book.harmonics)
        return;
    // Vector operations for one tile.
    const double exhaustive =
        book.size() * (double(book.slots()) * rx_antennas * (4 * book.words.nonzeros + 4) + 4);
    const double harmonic = double(book.harmonics->terms.size()) * (4 * rx_antennas + 8) +
                            book.size() * (0.5 * book.harmonics->harmonics + 6);
    if (harmonic < exhaustive)
        d_harmonics.emplace(parts * tile_lanes, 2 * book.harmonics->harmonics);
}

void word_search::run(const lane_matrix& estimate, const lane_matrix& received, planes& metrics,
                      int32_t* best, lane_part part)
{
    if (d_harmonics)
        kernels::search_harmonics(estimate, received, *d_book.harmonics, *d_harmonics, metrics,
                                  best, part);
    else
        kernels::search_words(estimate, received, d_book.words, metrics, best, part);
}

} // namespace gr::diffmimo
