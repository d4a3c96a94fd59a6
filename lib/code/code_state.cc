// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code_state.h"

namespace gr::diffmimo
{

code_state::code_state(const codebook& book, int lanes)
    : d_book(book), d_shape(book.family->structure()), d_lanes(lanes), d_size(book.tx_antennas()),
      d_columns(size_t(lanes) * d_size), d_levels(d_columns.size()), d_word(d_size),
      d_word_levels(d_size)
{
    if (d_shape == nullptr) {
        d_dense.resize(lanes);
        for (int label = 0; label < book.size(); ++label)
            d_dense_words.push_back(book.family->apply(label, matrix::Identity(d_size, d_size)));
    }
    restart();
}

void code_state::restart()
{
    for (size_t index = 0; index < d_columns.size(); ++index)
        d_columns[index] = {int32_t(index % d_size), 0};
    std::fill(d_levels.begin(), d_levels.end(), 0);
    for (matrix& state : d_dense)
        state.setIdentity(d_size, d_size);
}

void code_state::advance_sparse(int lane, int label)
{
    element* columns = &d_columns[size_t(lane) * d_size];
    uint8_t* levels = &d_levels[size_t(lane) * d_size];
    d_shape->unpack(label, d_word.data());
    const ring_set& rings = d_shape->rings;
    if (rings.levels.size() > 1) {
        for (int column = 0; column < d_size; ++column) {
            const int digit = (label >> d_shape->ring_shift(column / rings.width)) &
                              (int(rings.levels.size()) - 1);
            d_word_levels[column] =
                uint8_t(rings.level_after(levels[d_word[column].source], digit));
        }
        std::copy(d_word_levels.begin(), d_word_levels.end(), levels);
    }
    for (element& entry : d_word)
        entry = {columns[entry.source].source, columns[entry.source].turn + entry.turn};
    std::copy(d_word.begin(), d_word.end(), columns);
}

void code_state::advance(const int32_t* labels)
{
    for (int lane = 0; lane < d_lanes; ++lane) {
        if (d_shape != nullptr) {
            advance_sparse(lane, labels[lane]);
        } else {
            d_product = d_dense[lane].lazyProduct(d_dense_words[labels[lane]]);
            d_dense[lane].swap(d_product);
        }
    }
}

void code_state::correct(int lane, const std::complex<double>* change)
{
    const auto at = [&](int row, int column) { return change[size_t(row) * d_size + column]; };
    if (d_shape == nullptr) {
        d_product.setZero(d_size, d_size);
        for (int column = 0; column < d_size; ++column) {
            for (int row = 0; row < d_size; ++row) {
                for (int m = 0; m < d_size; ++m)
                    d_product(row, column) += at(row, m) * d_dense[lane](m, column);
            }
        }
        d_dense[lane].swap(d_product);
        return;
    }
    for (int column = 0; column < d_size; ++column) {
        element& entry = d_columns[size_t(lane) * d_size + column];
        int row = 0;
        while (row + 1 < d_size && at(row, entry.source) == 0.0)
            ++row;
        constexpr int order = 1 << 16;
        entry.turn +=
            turn_of(std::lround(std::arg(at(row, entry.source)) / (2 * pi) * order), order);
        entry.source = row;
    }
}

void code_state::write(lane_matrix& words, bool inverse_rings) const
{
    const cfloat* roots = unit_roots();
    const word_table& projection = d_book.projection;
    words.fill(0);
    for (int lane = 0; lane < d_lanes; ++lane) {
        const word_table::entry* entry = projection.entries.data();
        for (int slot = 0; slot < projection.columns; ++slot) {
            const auto add = [&](int row, cfloat value) {
                words.set(lane, row, slot, words.get(lane, row, slot) + value);
            };
            for (int p = 0; p < projection.nonzeros; ++p, ++entry) {
                if (d_shape == nullptr) {
                    for (int row = 0; row < d_size; ++row)
                        add(row, cfloat(d_dense[lane](row, entry->row)) * entry->value);
                    continue;
                }
                const size_t index = size_t(lane) * d_size + entry->row;
                const float level = d_shape->rings.levels[d_levels[index]];
                add(d_columns[index].source, roots[d_columns[index].turn >> 16] * entry->value *
                                                 (inverse_rings ? 1 / level : level));
            }
        }
    }
}

void code_state::multiply(const lane_matrix& gains, lane_matrix& out) const
{
    const cfloat* roots = unit_roots();
    const int rows = gains.rows();
    for (int lane = 0; lane < d_lanes; ++lane) {
        for (int column = 0; column < d_size; ++column) {
            const element entry = d_columns[size_t(lane) * d_size + column];
            for (int n = 0; n < rows; ++n) {
                cfloat sum = d_shape != nullptr
                                 ? gains.get(lane, n, entry.source) * roots[entry.turn >> 16]
                                 : 0;
                for (int m = 0; d_shape == nullptr && m < d_size; ++m)
                    sum += gains.get(lane, n, m) * cfloat(d_dense[lane](m, column));
                out.set(lane, n, column, sum);
            }
        }
    }
}

matrix code_state::of_lane(int lane) const
{
    if (d_shape == nullptr)
        return d_dense[lane];
    matrix state = matrix::Zero(d_size, d_size);
    for (int column = 0; column < d_size; ++column) {
        const size_t index = size_t(lane) * d_size + column;
        state(d_columns[index].source, column) =
            unit_roots()[d_columns[index].turn >> 16] * d_shape->rings.levels[d_levels[index]];
    }
    return state;
}

} // namespace gr::diffmimo
