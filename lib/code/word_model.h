// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "kernels/iterative/chain_bcjr.h"
#include "kernels/iterative/demap.h"

namespace gr::diffmimo
{

/// A differential code as the iterative receiver sees it: chains of states that the bits of a
/// label drive, and what is sent in each combination of states.
struct word_model {
    int streams = 0;                          ///< the entries of x in y = H x
    std::vector<kernels::state_chain> chains; ///< in the order of their bits in a label

    /// One of these two says what the states send.
    kernels::state_table table;
    kernels::stream_shape qam;

    std::vector<cfloat> basis; ///< [column][stream], which a reference sends
    int extra_cycles = 0; ///< of phase over the band, that spreading streams over antennas adds

    int bits() const;
    int states() const; ///< of all chains together
};

/// Writes the features of kernels/iterative/demap.h.
void write_features(const cfloat* x, int streams, float* features);

/// The model of a code whose words generate a small group. If there is none, `why_not` says why.
std::optional<word_model> group_model(const codebook& book, std::string& why_not);

} // namespace gr::diffmimo
