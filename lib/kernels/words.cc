// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/words.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/words.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// Calls use(row, column, values) for each entry of the words of one vector of lanes.
template <class Use>
HWY_INLINE void look_up(const word_table& table, const int32_t* words, const Use& use)
{
    const int stride = tiles_for(table.words) * tile_lanes;
    const int rows = table.rows;
    const int columns = table.columns;
    const int size = table.words;
    const auto index = hn::LoadU(ints(), words);
    const auto place = hn::IndicesFromVec(floats(), hn::And(index, hn::Set(ints(), width - 1)));
    const auto is_low = hn::RebindMask(floats(), hn::Lt(index, hn::Set(ints(), width)));
    const auto pick = [&](const float* values) HWY_ATTR {
        if (size > 2 * width)
            return hn::GatherIndex(floats(), values, index);
        const vec low = hn::TableLookupLanes(load(values), place);
        return size <= width
                   ? low
                   : hn::IfThenElse(is_low, low, hn::TableLookupLanes(load(values + width), place));
    };
    const float* values = table.by_entry.data();
    for (int column = 0; column < columns; ++column) {
        for (int row = 0; row < rows; ++row, values += 2 * stride)
            use(row, column, cvec{pick(values), pick(values + stride)});
    }
}

void spread_full_words(const word_table& table, const int32_t* words, lane_matrix& out)
{
    const int rows = out.rows();
    for (int lane = 0; lane < out.lanes(); lane += width) {
        float* first = &out.at(0, lane);
        look_up(table, words + lane, [&](int row, int column, cvec values) HWY_ATTR {
            store_planes(values, first, 2 * (column * rows + row));
        });
    }
}

void write_full_words(const word_table& table, const int32_t* words, int lanes, cfloat* const* rows)
{
    for (int next = 0; next < lanes; next += width) {
        const int lane = std::min(next, lanes - width);
        look_up(table, words + lane, [&](int row, int column, cvec values) HWY_ATTR {
            store_samples(values, rows[row] + column * lanes + lane);
        });
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(spread_full_words);
HWY_EXPORT(write_full_words);

namespace
{

/// Calls use(index, row, column, value) for each stored entry of word word_of(index).
template <class WordOf, class Use>
void for_each_entry(const word_table& table, int count, WordOf word_of, Use use)
{
    const int columns = table.columns;
    const int nonzeros = table.nonzeros;
    for (int index = 0; index < count; ++index) {
        const word_table::entry* entry = table.column(word_of(index), 0);
        for (int column = 0; column < columns; ++column) {
            for (int p = 0; p < nonzeros; ++p, ++entry)
                use(index, entry->row, column, entry->value);
        }
    }
}

} // namespace

void index_by_entry(word_table& table)
{
    if (table.words > 256 || table.rows > (table.words <= tile_lanes ? 8 : 1) * table.nonzeros)
        return;
    const size_t stride = size_t(tiles_for(table.words)) * tile_lanes;
    table.by_entry.assign(2 * stride * table.rows * table.columns, 0);
    for_each_entry(
        table, table.words, [](int word) { return word; },
        [&](int word, int row, int column, cfloat value) {
            float* real = &table.by_entry[2 * stride * (column * table.rows + row) + word];
            real[0] += value.real();
            real[stride] += value.imag();
        });
}

void spread_words(const word_table& table, const int32_t* words, lane_matrix& out)
{
    if (!table.by_entry.empty())
        return HWY_DYNAMIC_DISPATCH(spread_full_words)(table, words, out);
    out.fill(0);
    for_each_entry(
        table, out.tiles() * tile_lanes, [&](int lane) { return words[lane]; },
        [&](int lane, int row, int column, cfloat value) {
            out.set(lane, row, column, out.get(lane, row, column) + value);
        });
}

void write_words(const word_table& table, const int32_t* words, int lanes, cfloat* const* rows)
{
    if (!table.by_entry.empty() && lanes >= tile_lanes)
        return HWY_DYNAMIC_DISPATCH(write_full_words)(table, words, lanes, rows);
    for (int row = 0; row < table.rows; ++row)
        std::fill_n(rows[row], table.columns * lanes, cfloat());
    for_each_entry(
        table, lanes, [&](int lane) { return words[lane]; },
        [&](int lane, int row, int column, cfloat value) {
            rows[row][column * lanes + lane] += value;
        });
}

} // namespace gr::diffmimo::kernels
#endif
