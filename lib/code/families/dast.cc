// SPDX-License-Identifier: GPL-3.0-or-later
// An L-PSK symbol times one of Q powers of a diagonal matrix (DAST; paper C, eq. 11), and for TAST
// also times one of M turned cyclic shifts (eq. 24).
#include "code/distances.h"
#include "code/layers.h"

namespace gr::diffmimo
{

namespace
{

std::unique_ptr<code> make_threaded(const spec& options, int tx_antennas, int slots, bool threaded)
{
    std::vector<std::string> keys{"Q", "L", "Ldm", "u"};
    if (threaded)
        keys.emplace_back("Lr");
    layer_builder built(options, keys, tx_antennas, slots);
    if (threaded)
        built.require_power_of_two();
    const int size = built.shape.block_size;
    const int powers = power_of_two_option(options, "Q", 2, 1);
    const int phases = power_of_two_option(options, "L", 4, 2);
    if (int64_t{phases} * std::max(powers, threaded ? size : 1) > max_code_words)
        options.reject("L times Q, and L times tx_antennas, are limited to ", max_code_words);
    const int order = power_of_two_option(options, "Ldm", phases * powers, 2);
    const int thread_order =
        threaded ? power_of_two_option(options, "Lr", std::max(phases * size, order), 1) : 1;
    const std::string name = concat(options.name(), ":Q=", powers, ",L=", phases,
                                    order == phases * powers ? "" : concat(",Ldm=", order),
                                    threaded ? concat(",Lr=", thread_order) : "");
    const int matrices = powers * (threaded ? size : 1);
    // Before the search for factors, which takes long at such sizes.
    require_few_pairs(matrices, size, false);
    const std::vector<int> factors = built.factors(name, size, order);

    built.shape.phases = phases;
    built.add(matrices, [&](int choice, int t) {
        // The paper's average products come out only if the power's index is Gray-coded.
        const int thread = choice / powers;
        return element{(t - thread + size) % size,
                       turn_of(int64_t{from_gray(choice % powers)} * factors[t], order) +
                           turn_of(thread, thread_order)};
    });
    return built.finish(concat(name, ",u=", join(factors, "/")), "dense");
}

} // namespace

std::unique_ptr<code> make_dast(const spec& options, int tx_antennas, int slots)
{
    return make_threaded(options, tx_antennas, slots, false);
}

std::unique_ptr<code> make_tast(const spec& options, int tx_antennas, int slots)
{
    return make_threaded(options, tx_antennas, slots, true);
}

} // namespace gr::diffmimo
