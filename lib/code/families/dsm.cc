// SPDX-License-Identifier: GPL-3.0-or-later
// Differential spatial modulation: a permutation, with an L-PSK symbol in each column. It uses the
// first 2^floor(log2 M!) permutations in lexicographic order. Paper C, eq. 6.
#include "code/layers.h"

#include <algorithm>
#include <numeric>

namespace gr::diffmimo
{

std::unique_ptr<code> make_dsm(const spec& options, int tx_antennas, int slots)
{
    constexpr int most_antennas = 8;
    if (tx_antennas > most_antennas)
        options.reject("tx_antennas is limited to ", most_antennas,
                       ", as every permutation is tried; try adsm");
    layer_builder built(options, {"L"}, tx_antennas, slots, "");
    layers& shape = built.shape;
    shape.phases = power_of_two_option(options, "L", 4, 1);
    built.add(1, [](int /*choice*/, int /*column*/) { return element(); });

    std::vector<int32_t> order(tx_antennas);
    std::iota(order.begin(), order.end(), 0);
    shape.patterns.clear();
    do {
        shape.patterns.insert(shape.patterns.end(), order.begin(), order.end());
    } while (std::next_permutation(order.begin(), order.end()));
    shape.patterns.resize(size_t(tx_antennas) << (bits_for(shape.pattern_count() + 1) - 1));
    shape.is_group = tx_antennas <= 2;
    return built.finish(concat("dsm:L=", shape.phases), "sparse");
}

} // namespace gr::diffmimo
