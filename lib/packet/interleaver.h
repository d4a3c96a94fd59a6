// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::diffmimo
{

/// Sends neighbouring coded bits in different words, on distant carriers and at different places
/// in the label. Air order is word by word, carrier by carrier, most significant bit first.
class interleaver
{
public:
    interleaver(int carriers, int bits_per_word);

    /// Bits that all carriers together send in one word's time.
    int width() const { return int(d_place.size()); }

    /// Calls visit(index in coded order, index in air order) for each bit of `words` words.
    template <class Visit>
    void for_each(int64_t words, Visit visit) const
    {
        const int64_t columns = width();
        const int64_t size = words * columns;
        for (int64_t column = 0; column < columns; ++column) {
            // Row r goes to word r + column, round the end.
            const int64_t shift = column % words * columns;
            const int64_t offset = d_place[column] - column + shift;
            int64_t index = column;
#pragma GCC unroll 4
            for (; index < size - shift; index += columns)
                visit(index, index + offset);
#pragma GCC unroll 4
            for (; index < size; index += columns)
                visit(index, index + offset - size);
        }
    }

private:
    std::vector<int32_t> d_place;
};

} // namespace gr::diffmimo
