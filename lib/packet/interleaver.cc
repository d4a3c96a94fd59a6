// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/interleaver.h"

#include <cstddef>
#include <numeric>

namespace gr::diffmimo
{

interleaver::interleaver(int carriers, int bits_per_word)
    : d_place(size_t(carriers) * bits_per_word)
{
    // Steps near the golden section of the band keep any run of bits evenly spread.
    int stride = carriers * 38 / 100;
    while (std::gcd(stride, carriers) != 1)
        ++stride;
    for (int column = 0; column < width(); ++column) {
        const int carrier = int(int64_t{column % carriers} * stride % carriers);
        const int bit = (column % carriers + column / carriers) % bits_per_word;
        d_place[column] = carrier * bits_per_word + bit;
    }
}

} // namespace gr::diffmimo
