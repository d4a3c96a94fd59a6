// SPDX-License-Identifier: GPL-3.0-or-later
// Paper D sec. V. With d the diagonal of Y_j^H Y_i, the amount by which |tr|^2 falls short of
// (sum |d|)^2 is a sum of one term for each pair of antennas (eq. 33):
//
//     2 |d_a d_b| (1 - cos(2 pi (u_a - u_b) l / L + arg(d_a conj d_b)))
//
// None is negative, so a word can beat the best so far only if each term alone is under that bound,
// which holds (u_a - u_b) l to an arc. We walk the narrowest arc from its middle outwards, undo the
// product as in eq. 36-40, and drop a word as soon as the other terms pass the bound. The first
// word met gives the first bound, so eq. 34 is not needed. Several words are searched depth first.
#include "code/code.h"
#include "detect/blind/trace_search.h"

#include <boost/integer/mod_inverse.hpp>

#include <numeric>

namespace gr::diffmimo
{

namespace
{

class bound_intersection : public trace_search
{
public:
    bound_intersection(const codebook& book, int lanes, int window, kernels::trace_part part)
        : trace_search(book, lanes, window, part), d_order(book.size()),
          d_entries(book.tx_antennas()), d_magnitudes(book.tx_antennas()),
          d_pairs(kernels::pair_index(0, window + 1))
    {
        for (int step = 0; step < d_order; ++step)
            d_roots.emplace_back(std::polar(1.0, 2 * pi * step / d_order));
        const std::vector<int> factors = book.family->diagonal_factors();
        for (int a = 0; a < book.tx_antennas(); ++a) {
            for (int b = 0; b < a; ++b) {
                const int stride = wrapped(factors[a] - factors[b]);
                const int repeats = std::gcd(stride, d_order);
                if (stride != 0)
                    d_antennas.push_back(
                        {a, b, stride, repeats, d_order / repeats,
                         boost::integer::mod_inverse(stride / repeats, d_order / repeats)});
                else
                    d_alike.push_back({a, b, 0, d_order, 1, 0});
            }
        }
        for (block_pair& pair : d_pairs)
            pair.terms.resize(d_antennas.size());
    }

    double run(const lane_matrix* products, const float* weights, int words,
               const float* scale) override
    {
        // In log-likelihood: soft bits are exact up to this, and clipped beyond it.
        constexpr float soft_reach = 12;
        d_words = words;
        d_soft = scale != nullptr;
        d_operations = 0;
        for (int word = 0; word < words && d_soft; ++word)
            d_lowest[word].fill(soft_reach);
        for (d_lane = 0; d_lane < d_lanes; ++d_lane) {
            for (int pair = 0; pair < kernels::pair_index(0, words + 1); ++pair)
                load(products[pair], weights[pair], d_pairs[pair]);
            d_margin = d_soft ? soft_reach / scale[d_lane] : 0;
            d_best = HUGE_VALF;
            d_leaves.clear();
            descend(1, 0);
            if (d_soft)
                note_leaves(scale[d_lane]);
        }
        return double(d_operations);
    }

    /// The costs are kept as log-likelihoods, so that one fill serves all lanes.
    void read_soft_bits(int word, const float* /*scale*/, float* bits) override
    {
        trace_search::read_soft_bits(word, d_ones.data(), bits);
    }

private:
    struct antenna_pair {
        int first;
        int second;
        int stride;  ///< u_a - u_b
        int repeats; ///< xi: how many words share each value of stride l
        int period;  ///< L / xi
        int inverse; ///< mu
    };

    /// level - Re(product z^(stride l)).
    struct term {
        cfloat product;
        float level;
    };

    struct block_pair {
        std::vector<term> terms;
        float fixed;   ///< the terms of antennas with equal factors
        float ceiling; ///< sum |d|
        float weight;
        int narrowest;
        float middle; ///< of that term's arc, in steps of xi
    };

    struct leaf {
        float cost;
        std::array<int32_t, kernels::max_window + 1> states;
    };

    /// After this many, only what the decision needs is visited, as noise alone would list all.
    static constexpr size_t most_leaves = 256;

    int wrapped(int steps) const { return steps < 0 ? steps + d_order : steps; }

    term term_of(const antenna_pair& antennas) const
    {
        return {2.0F * d_entries[antennas.first] * std::conj(d_entries[antennas.second]),
                2 * d_magnitudes[antennas.first] * d_magnitudes[antennas.second]};
    }

    void load(const lane_matrix& products, float weight, block_pair& pair)
    {
        pair = {std::move(pair.terms), 0, 0, weight, 0, 0};
        for (size_t m = 0; m < d_entries.size(); ++m) {
            d_entries[m] = products.get(d_lane, int(m), 0);
            pair.ceiling += d_magnitudes[m] = std::sqrt(std::norm(d_entries[m]));
        }
        for (const antenna_pair& antennas : d_alike)
            pair.fixed += term_of(antennas).level - term_of(antennas).product.real();
        for (size_t index = 0; index < d_antennas.size(); ++index) {
            pair.terms[index] = term_of(d_antennas[index]);
            if (pair.terms[index].level > pair.terms[pair.narrowest].level)
                pair.narrowest = int(index);
        }
        const float turns = -std::arg(pair.terms[pair.narrowest].product) / float(2 * pi);
        pair.middle = std::isfinite(turns) ? turns * float(d_antennas[pair.narrowest].period) : 0;
        d_operations +=
            int64_t(5 * d_entries.size() + 11 * (d_antennas.size() + d_alike.size()) + 3);
    }

    float value_of(const term& part, uint32_t steps)
    {
        d_operations += 6;
        const cfloat root = d_roots[steps];
        return part.level - part.product.real() * root.real() + part.product.imag() * root.imag();
    }

    /// The shortfall of |tr|^2 at which a pair of blocks costs `cost`.
    float shortfall_for(const block_pair& pair, float cost)
    {
        const float rest = cost / pair.weight;
        d_operations += d_part == kernels::trace_part::square ? 2 : 6;
        if (d_part == kernels::trace_part::square)
            return rest;
        return rest > pair.ceiling ? HUGE_VALF : rest * (2 * pair.ceiling - rest);
    }

    /// Infinite, if it is not under `budget`.
    float cost_of(const block_pair& pair, int label, float budget)
    {
        const float bound = shortfall_for(pair, budget);
        float shortfall = pair.fixed;
        for (size_t index = 0; index < d_antennas.size(); ++index) {
            shortfall += value_of(pair.terms[index], uint32_t(d_antennas[index].stride) *
                                                         uint32_t(label) % uint32_t(d_order));
            if (!(shortfall < bound))
                return HUGE_VALF;
        }
        d_operations += d_part == kernels::trace_part::square ? 2 : 7;
        if (d_part == kernels::trace_part::square)
            return pair.weight * shortfall;
        return pair.weight *
               (pair.ceiling - std::sqrt(std::max(0.0F, pair.ceiling * pair.ceiling - shortfall)));
    }

    float bound() const { return d_best + (d_leaves.size() < most_leaves ? d_margin : 0); }

    void descend(int block, float so_far)
    {
        const block_pair& pair = d_pairs[kernels::pair_index(block - 1, block)];
        const antenna_pair& guide = d_antennas[pair.narrowest];
        const int nearest = int(std::floor(pair.middle + 0.5F));
        const int side = pair.middle > float(nearest) ? 1 : -1;
        for (int visit = 0; visit < guide.period; ++visit) {
            const int offset = visit % 2 == 1 ? side * (visit + 1) / 2 : -side * visit / 2;
            const auto place =
                uint32_t(nearest + offset + 2 * guide.period) % uint32_t(guide.period);
            if (!(value_of(pair.terms[pair.narrowest], place * guide.repeats) <
                  shortfall_for(pair, bound() - so_far)))
                return;
            for (int label = int(place * uint32_t(guide.inverse) % uint32_t(guide.period));
                 label < d_order; label += guide.period)
                try_label(block, label, so_far);
        }
    }

    void try_label(int block, int label, float cost)
    {
        d_states[block] = wrapped(d_states[block - 1] + label - d_order);
        for (int from = block - 1; from >= 0; --from) {
            cost += cost_of(d_pairs[kernels::pair_index(from, block)],
                            wrapped(d_states[block] - d_states[from]), bound() - cost);
            if (!(cost < bound()))
                return;
        }
        if (block < d_words)
            return descend(block + 1, cost);
        if (d_soft)
            d_leaves.push_back({cost, d_states});
        for (int word = 0; word < d_words && cost < d_best; ++word)
            d_labels[word][d_lane] = wrapped(d_states[word + 1] - d_states[word]);
        d_best = std::min(d_best, cost);
    }

    void note_leaves(float scale)
    {
        for (const leaf& met : d_leaves) {
            for (int word = 0; word < d_words; ++word) {
                float& lowest =
                    d_lowest[word].at(wrapped(met.states[word + 1] - met.states[word]), d_lane);
                lowest = std::min(lowest, scale * (met.cost - d_best));
            }
        }
    }

    int d_order;
    std::vector<cfloat> d_roots;
    std::vector<antenna_pair> d_antennas;
    std::vector<antenna_pair> d_alike;
    std::vector<cfloat> d_entries;
    std::vector<float> d_magnitudes;
    std::vector<block_pair> d_pairs;
    std::vector<leaf> d_leaves;
    aligned_vector<float> d_ones = lane_values(d_lanes, 1.0F);
    std::array<int32_t, kernels::max_window + 1> d_states{};
    int d_words = 0;
    int d_lane = 0;
    bool d_soft = false;
    float d_margin = 0;
    float d_best = 0;
    int64_t d_operations = 0;
};

} // namespace

std::unique_ptr<trace_search> make_bound_intersection(const codebook& book, int lanes, int window,
                                                      kernels::trace_part part)
{
    return std::make_unique<bound_intersection>(book, lanes, window, part);
}

} // namespace gr::diffmimo
