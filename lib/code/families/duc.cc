// SPDX-License-Identifier: GPL-3.0-or-later
// Group codes built on a diagonal matrix. Diagonal unitary coding is the cyclic one: word b is
// diag(exp(j 2 pi b u_m / L)), and carries the bits of b.
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", eq. 3.
#include "code/layers.h"

#include <numeric>

namespace gr::diffmimo
{

std::unique_ptr<code> make_duc(const spec& options, int tx_antennas, int slots)
{
    const int order = options.integer("L", 16, 2, max_code_words);
    if ((order & (order - 1)) != 0)
        return make_mduc(options, tx_antennas, slots);
    layer_builder built(options, {"L", "u"}, tx_antennas, slots);
    const std::string name = concat("duc:L=", order);
    const std::vector<int> factors = built.factors(name, built.shape.block_size, order);
    built.add(order, [&](int64_t word, int m) {
        return element{m, turn_of(word * factors[m], order)};
    });
    built.shape.is_group = true;
    built.cyclic_labels.resize(order);
    std::iota(built.cyclic_labels.begin(), built.cyclic_labels.end(), 0);
    built.diagonal_factors = factors;
    return built.finish(concat(name, ",u=", join(factors, "/")), "dense");
}

/// With D a DUC word of half the size, the words are diag(D, conj D), and after them each of those
/// times [0, -I; I, 0].
std::unique_ptr<code> make_dicyclic(const spec& options, int tx_antennas, int slots)
{
    layer_builder built(options, {"L", "u"}, tx_antennas, slots);
    const int half = built.shape.block_size / 2;
    if (built.shape.block_size % 2 != 0)
        options.reject("tx_antennas must be even in each block, not ", built.shape.block_size);
    const int order = power_of_two_option(options, "L", 8, 2);
    const std::vector<int> factors = built.factors(concat("duc:L=", order), half, order);
    built.add(2 * int64_t{order}, [&](int64_t word, int m) {
        const bool swapped = word >= order;
        const int row = swapped ? (m + half) % (2 * half) : m;
        const uint32_t turn = turn_of((row < half ? word : -word) * factors[row % half], order);
        return element{row, turn + turn_of(swapped && m >= half ? 1 : 0, 2)};
    });
    built.shape.is_group =
        std::all_of(factors.begin(), factors.end(), [](int factor) { return factor % 2 == 1; });
    return built.finish(concat("dicyclic:L=", order, ",u=", join(factors, "/")),
                        half == 1 ? "sparse" : concat("gsp:", tx_antennas));
}

} // namespace gr::diffmimo
