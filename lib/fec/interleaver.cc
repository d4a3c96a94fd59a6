// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/interleaver.h"

#include "kernels/transpose.h"

#include <algorithm>
#include <numeric>

namespace gr::diffmimo
{

interleaver::interleaver(int carriers, int bits_per_word)
    : d_place(size_t(carriers) * bits_per_word), d_column(d_place.size())
{
    // Steps near the golden section of the band keep any run of bits evenly spread.
    int stride = carriers * 38 / 100;
    while (std::gcd(stride, carriers) != 1)
        ++stride;
    for (int column = 0; column < width(); ++column) {
        const int carrier = int(int64_t{column % carriers} * stride % carriers);
        const int bit = (column % carriers + column / carriers) % bits_per_word;
        d_place[column] = carrier * bits_per_word + bit;
        d_column[d_place[column]] = column;
    }
}

/// source_of(column) gives the column of `in` that it is, and the row of that which comes first.
/// Between two transpositions, a column is turned by reading it from another start.
template <class Source>
void interleaver::rearrange(const uint8_t* in, size_t words, Source source_of, uint8_t* out)
{
    const size_t columns = d_place.size();
    d_transposed.resize(2 * words * columns);
    d_rows.resize(std::max(words, columns));
    for (size_t row = 0; row < words; ++row)
        d_rows[row] = in + row * columns;
    kernels::transpose_bytes(d_rows.data(), words, columns, d_transposed.data(), 2 * words);
    for (size_t column = 0; column < columns; ++column) {
        const auto [source, first] = source_of(column);
        uint8_t* bits = &d_transposed[2 * words * source];
        std::copy_n(bits, first, bits + words);
        d_rows[column] = bits + first;
    }
    kernels::transpose_bytes(d_rows.data(), columns, words, out, columns);
}

/// Row r of a column goes to word r + column, round the end.
void interleaver::to_air(const uint8_t* coded, size_t words, uint8_t* air)
{
    const auto source_of = [&](size_t place) {
        return std::pair(d_column[place], words - d_column[place] % words);
    };
    rearrange(coded, words, source_of, air);
}

void interleaver::from_air(const int8_t* air, size_t words, int8_t* coded)
{
    const auto source_of = [&](size_t column) {
        return std::pair(d_place[column], column % words);
    };
    rearrange(reinterpret_cast<const uint8_t*>(air), words, source_of,
              reinterpret_cast<uint8_t*>(coded));
}

std::vector<int32_t> interleaver::places(size_t words) const
{
    const size_t columns = d_place.size();
    std::vector<int32_t> table(words * columns);
    for (size_t row = 0; row < words; ++row) {
        for (size_t column = 0, word = row; column < columns;
             ++column, word = word + 1 < words ? word + 1 : 0)
            table[row * columns + column] = int32_t(word * columns) + d_place[column];
    }
    return table;
}

/// Fisher and Yates's shuffle, with a linear congruential generator that the air format fixes.
std::vector<int32_t> shuffled_places(size_t bits)
{
    std::vector<int32_t> table(bits);
    std::iota(table.begin(), table.end(), 0);
    uint32_t random = 1;
    for (size_t left = bits; left > 1; --left) {
        random = 1664525 * random + 1013904223;
        std::swap(table[left - 1], table[uint64_t{random} * left >> 32]);
    }
    return table;
}

} // namespace gr::diffmimo
