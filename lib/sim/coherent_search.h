// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"

namespace gr::diffmimo
{

/// Maximum-likelihood detection when the channel is known in every slot.
class coherent_search
{
public:
    /// `book` must outlive the search.
    coherent_search(const codebook& book, int rx_antennas, int lanes);

    /// Takes slot `slot` of a word, and the gains that it met.
    void add_slot(int slot, const cfloat* const* received, const lane_matrix& gains);

    /// After a word's last slot: |Y - H S|^2 for each word S, and the best word of each lane.
    const planes& metrics() const { return d_metrics; }
    const int32_t* best() const { return d_best.data(); }

private:
    const codebook& d_book;
    int d_lanes;
    std::vector<word_table> d_slots;
    lane_matrix d_received;
    planes d_metrics;
    planes d_slot_metrics;
    aligned_vector<int32_t> d_best;
};

} // namespace gr::diffmimo
