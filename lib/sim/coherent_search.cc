// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/coherent_search.h"

#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

coherent_search::coherent_search(const codebook& book, int rx_antennas, int lanes)
    : d_book(book), d_lanes(lanes), d_received(lanes, rx_antennas, 1),
      d_metrics(lanes, book.size()), d_slot_metrics(lanes, book.slots() > 1 ? book.size() : 0),
      d_best(lane_values<int32_t>(lanes))
{
    const word_table& whole = book.words;
    for (int slot = 0; slot < whole.columns && whole.columns > 1; ++slot) {
        d_slots.push_back({whole.words, whole.rows, 1, whole.nonzeros, {}});
        for (int word = 0; word < whole.words; ++word)
            std::copy_n(whole.column(word, slot), whole.nonzeros,
                        std::back_inserter(d_slots.back().entries));
    }
}

void coherent_search::add_slot(int slot, const cfloat* const* received, const lane_matrix& gains)
{
    for (int n = 0; n < d_received.rows(); ++n)
        kernels::load_slot(received[n], d_lanes, nullptr, n, 0, d_received);
    const word_table& table = d_slots.empty() ? d_book.words : d_slots[slot];
    kernels::search_words(gains, d_received, table, slot == 0 ? d_metrics : d_slot_metrics,
                          d_best.data());
    if (slot == 0)
        return;
    d_metrics.add(d_slot_metrics, 1);
    for (int lane = 0; lane < d_lanes && slot + 1 == d_book.slots(); ++lane) {
        for (int word = 0; word < d_book.size(); ++word) {
            if (d_metrics.at(word, lane) < d_metrics.at(d_best[lane], lane))
                d_best[lane] = word;
        }
    }
}

} // namespace gr::diffmimo
