// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "kernels/detection/traces.h"

namespace gr::diffmimo
{

/// Finds the words of a diagonal cyclic code that maximise paper D eq. 18 or 19: the sum over pairs
/// of blocks i < j of a weight times a part of the trace of Y_j^H Y_i X_(i+1) ... X_j.
class trace_search
{
public:
    /// `book` must outlive the search. A run decides up to `window` words.
    trace_search(const codebook& book, int lanes, int window, kernels::trace_part part);
    virtual ~trace_search() = default;

    /// Takes the diagonal of Y_j^H Y_i and the weight at each pair_index(). Returns the real
    /// operations spent on all lanes.
    ///
    /// If `scale` is given, soft bits can be read: it turns each lane's costs into log-likelihoods.
    virtual double run(const lane_matrix* products, const float* weights, int words,
                       const float* scale) = 0;

    const int32_t* labels(int word) const { return d_labels[word].data(); }
    virtual void read_soft_bits(int word, const float* scale, float* bits);

protected:
    const codebook& d_book;
    int d_lanes;
    kernels::trace_part d_part;
    std::vector<aligned_vector<int32_t>> d_labels;
    std::vector<planes> d_lowest; ///< for each word, the least cost with each label

private:
    planes d_bits;
};

/// Tries every sequence, for all lanes at once.
std::unique_ptr<trace_search> make_exhaustive_search(const codebook& book, int lanes, int window,
                                                     kernels::trace_part part);

/// The modified bound-intersection detector of sec. V, lane by lane. It does not take the real
/// part.
std::unique_ptr<trace_search> make_bound_intersection(const codebook& book, int lanes, int window,
                                                      kernels::trace_part part);

} // namespace gr::diffmimo
