// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/blind/trace_search.h"

#include "kernels/detection/soft_bits.h"

namespace gr::diffmimo
{

namespace
{

class exhaustive_search : public trace_search
{
public:
    exhaustive_search(const codebook& book, int lanes, int window, kernels::trace_part part)
        : trace_search(book, lanes, window, part),
          d_costs(window > 1 ? kernels::pair_index(0, window + 1) : 0, planes(lanes, book.size()))
    {
        for (const word_table::entry& entry : book.words.entries)
            d_diagonals.push_back(entry.value);
    }

    double run(const lane_matrix* products, const float* weights, int words,
               const float* /*scale*/) override
    {
        const int pairs = kernels::pair_index(0, words + 1);
        for (int pair = 0; pair < pairs; ++pair)
            kernels::trace_costs(products[pair], d_diagonals.data(), d_part, weights[pair],
                                 words > 1 ? d_costs[pair] : d_lowest[0]);
        if (words > 1)
            kernels::sequence_costs(d_costs.data(), words, d_lowest.data());
        for (int word = 0; word < words; ++word)
            kernels::lowest_planes(d_lowest[word], d_labels[word].data());

        const double order = d_book.size();
        const int to_cost = d_part == kernels::trace_part::real     ? 1
                            : d_part == kernels::trace_part::square ? 4
                                                                    : 5;
        double operations = order * (pairs * (8 * d_book.tx_antennas() + to_cost) + words);
        for (int block = 1; block <= words && words > 1; ++block)
            operations += std::pow(order, block) * (block + 2);
        return operations * d_lanes;
    }

private:
    std::vector<cfloat> d_diagonals;
    std::vector<planes> d_costs;
};

} // namespace

trace_search::trace_search(const codebook& book, int lanes, int window, kernels::trace_part part)
    : d_book(book), d_lanes(lanes), d_part(part), d_labels(window, lane_values<int32_t>(lanes)),
      d_lowest(window, planes(lanes, book.size())), d_bits(lanes, book.bits)
{
}

void trace_search::read_soft_bits(int word, const float* scale, float* bits)
{
    if (!d_book.packing.whole())
        return d_book.packing.soft_bits(d_lowest[word], labels(word), scale, d_lanes, bits);
    kernels::max_log_bits(d_lowest[word], d_book.word_of_label.data(), scale, d_bits);
    kernels::write_by_lane(d_bits, d_lanes, bits);
}

std::unique_ptr<trace_search> make_exhaustive_search(const codebook& book, int lanes, int window,
                                                     kernels::trace_part part)
{
    return std::make_unique<exhaustive_search>(book, lanes, window, part);
}

} // namespace gr::diffmimo
