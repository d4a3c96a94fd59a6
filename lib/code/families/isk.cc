// SPDX-License-Identifier: GPL-3.0-or-later
// DSTBC-ISK: a space-time block code of M symbols in which only one, an L-PSK symbol, is not zero.
// The block code is Alamouti's for two antennas, and [A, B; B, A] of two halves for more. Pair k of
// its symbols is turned by 4 pi k / (M L), which gives the diversity products of paper C, table
// VII.
#include "code/layers.h"

namespace gr::diffmimo
{

std::unique_ptr<code> make_isk(const spec& options, int tx_antennas, int slots)
{
    layer_builder built(options, {"L"}, tx_antennas, slots);
    built.require_power_of_two(2);
    const int phases = power_of_two_option(options, "L", 4, 2);
    const int size = built.shape.block_size;
    built.add(int64_t{size} * phases, [&](int label, int column) {
        const int active = label % size;
        const uint32_t symbol =
            turn_of(from_gray(label / size), phases) + turn_of(active / 2, size * phases / 2);
        const bool second_row = column % 2 == 1;
        return element{column ^ active, second_row ? turn_of(active % 2, 2) - symbol : symbol};
    });
    built.shape.is_group = size == 2;
    return built.finish(concat("isk:L=", phases), "sparse");
}

} // namespace gr::diffmimo
