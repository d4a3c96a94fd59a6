// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/word_model.h"

#include "code/code.h"
#include "kernels/iterative/slot_fit.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// Beyond these a pass would take over a hundred times as long as the first.
constexpr int most_group_states = kernels::state_table::most_states;
constexpr int most_group_antennas = kernels::slot_planes::most_streams;
constexpr int most_group_branches = 64;

/// [label][state]: where each word leads.
using transitions = std::vector<std::vector<int32_t>>;

matrix word_in(const word_table& table, int word)
{
    matrix dense = matrix::Zero(table.rows, table.columns);
    for (int column = 0; column < table.columns; ++column) {
        for (int index = 0; index < table.nonzeros; ++index) {
            const word_table::entry& entry = table.column(word, column)[index];
            dense(entry.row, column) += entry.value;
        }
    }
    return dense;
}

matrix product_of(const matrix& left, const matrix& right) { return left * right; }

/// Multiplies by words, from the identity on, until no new state comes. False if too many do.
bool close_group(const codebook& book, std::vector<matrix>& states, transitions& next)
{
    const int size = book.tx_antennas();
    std::vector<matrix> words(book.size());
    for (int label = 0; label < book.size(); ++label)
        words[label] = book.family->apply(label, matrix::Identity(size, size));
    // States are told apart by what they make of one row vector that has no symmetry.
    matrix probe(1, size);
    for (int m = 0; m < size; ++m)
        probe(0, m) = std::polar(1 + std::sqrt(m + 0.5), double(m * m));
    std::vector<matrix> marks{probe};
    states.assign(1, matrix::Identity(size, size));
    next.assign(words.size(), {});
    for (size_t state = 0; state < states.size(); ++state) {
        for (size_t label = 0; label < words.size(); ++label) {
            const matrix mark = product_of(marks[state], words[label]);
            const auto found = std::find_if(marks.begin(), marks.end(), [&](const matrix& other) {
                return std::equal(mark.data(), mark.data() + size, other.data(),
                                  [](auto one, auto two) { return std::norm(one - two) < 1e-6; });
            });
            next[label].push_back(int32_t(found - marks.begin()));
            if (found != marks.end())
                continue;
            if (states.size() == most_group_states)
                return false;
            marks.push_back(mark);
            states.push_back(product_of(states[state], words[label]));
        }
    }
    return true;
}

/// Splits off the fewest leading bits for which X(high, low) = X(high, 0) X(0, 0)^-1 X(0, low), and
/// goes on with the rest.
kernels::state_chain in_sections(transitions next)
{
    kernels::state_chain chain{int(next[0].size()), {}};
    while (next.size() > 1) {
        std::vector<int32_t> undo(chain.states);
        for (int state = 0; state < chain.states; ++state)
            undo[next[0][state]] = state;
        const auto splits_at = [&](size_t lows) {
            for (size_t label = 0; label < next.size(); ++label) {
                // Words act on all states alike, so one state shows whether two are equal.
                if (next[label][0] != next[label % lows][undo[next[label - label % lows][0]]])
                    return false;
            }
            return true;
        };
        size_t lows = next.size() / 2;
        while (!splits_at(lows))
            lows /= 2;
        auto& section = chain.sections.emplace_back();
        section.bits = bits_for(int(next.size() / lows));
        for (size_t label = 0; label < next.size(); label += lows)
            section.next.insert(section.next.end(), next[label].begin(), next[label].end());
        next.resize(lows);
        for (std::vector<int32_t>& row : next) {
            const std::vector<int32_t> before = row;
            std::transform(undo.begin(), undo.end(), row.begin(),
                           [&](int32_t state) { return before[state]; });
        }
    }
    return chain;
}

} // namespace

int word_model::bits() const
{
    return std::accumulate(chains.begin(), chains.end(), 0,
                           [](int sum, const auto& chain) { return sum + chain.bits(); });
}

int word_model::states() const
{
    return std::accumulate(chains.begin(), chains.end(), 0,
                           [](int sum, const auto& chain) { return sum + chain.states; });
}

void write_features(const cfloat* x, int streams, float* features)
{
    for (int m = 0; m < streams; ++m) {
        features[2 * m] = x[m].real();
        features[2 * m + 1] = x[m].imag();
        features[kernels::power_feature(streams, m)] = std::norm(x[m]);
        for (int l = m + 1; l < streams; ++l) {
            const cfloat product = x[m] * std::conj(x[l]);
            features[kernels::cross_feature(streams, m, l)] = product.real();
            features[kernels::cross_feature(streams, m, l) + 1] = product.imag();
        }
    }
}

std::optional<word_model> group_model(const codebook& book, std::string& why_not)
{
    const int size = book.tx_antennas();
    std::vector<matrix> states;
    transitions next;
    if (size > most_group_antennas)
        why_not = concat("more than ", most_group_antennas, " tx_antennas would cost too much");
    else if (book.size() == 0 || book.size() > most_group_states || book.twice ||
             !book.packing.whole() || !close_group(book, states, next))
        why_not =
            concat("the code's words form no group of ", most_group_states, " states or fewer");
    if (!why_not.empty())
        return std::nullopt;

    word_model model;
    model.streams = size;
    model.chains = {in_sections(std::move(next))};
    for (const auto& section : model.chains[0].sections) {
        if (1 << section.bits > most_group_branches) {
            why_not = concat("more than ", most_group_branches,
                             " branches from each state would cost too much");
            return std::nullopt;
        }
    }
    model.table = {int(states.size()), book.slots(), kernels::feature_count(size), {}};
    model.table.values.resize(states.size() * book.slots() * model.table.features);
    float* features = model.table.values.data();
    const matrix projection = word_in(book.projection, 0);
    for (const matrix& state : states) {
        const matrix word = product_of(state, projection);
        const std::vector<cfloat> sent(word.data(), word.data() + word.size());
        for (int slot = 0; slot < book.slots(); ++slot, features += model.table.features)
            write_features(&sent[size_t(slot) * size], size, features);
    }
    for (int column = 0; column < size; ++column) {
        const matrix sent = word_in(book.reference, column);
        model.basis.insert(model.basis.end(), sent.data(), sent.data() + size);
    }
    return model;
}

} // namespace gr::diffmimo
