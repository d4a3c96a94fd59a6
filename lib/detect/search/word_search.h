// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"

namespace gr::diffmimo
{

/// |Y - G S|^2 for every word S of a codebook, by the fastest exact method that it allows.
class word_search
{
public:
    /// `book` must outlive the search.
    word_search(const codebook& book, int rx_antennas, int parts = 1);

    void run(const lane_matrix& estimate, const lane_matrix& received, planes& metrics,
             int32_t* best, lane_part part = {});

private:
    const codebook& d_book;
    std::optional<planes> d_harmonics;
};

} // namespace gr::diffmimo
