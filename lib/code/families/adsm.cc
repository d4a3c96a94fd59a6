// SPDX-License-Identifier: GPL-3.0-or-later
// Algebraic differential spatial modulation: an L-PSK symbol times a power of the cyclic shift A
// whose corner is exp(j 2 pi / L). Since A^M is that corner times the identity, the words are the
// M L powers of A: power m + M l is shift m with symbol l.
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", eq.
// 5-6.
//
// Paper C calls the same set FE-DSM. With O blocks it is paper B's differential GSM, and with one
// antenna it is DPSK.
#include "code/layers.h"

namespace gr::diffmimo
{

namespace
{

/// Powers of the shift, or of the symbol alone if `shifts` is 1.
void add_shifts(layer_builder& built, int shifts, int phases)
{
    const int size = built.shape.block_size;
    built.add(shifts, [&](int shift, int m) {
        return element{(m + shift) % size, turn_of((m + shift) / size, phases)};
    });
    built.shape.phases = phases;
    built.shape.phase_first = false;
    built.shape.is_group = true;
    for (int power = 0; int64_t{shifts} * phases <= max_code_words && power < shifts * phases;
         ++power)
        built.cyclic_labels.push_back(built.shape.block_label(power % shifts, power / shifts));
}

} // namespace

std::unique_ptr<code> make_adsm(const spec& options, int tx_antennas, int slots)
{
    layer_builder built(options, {"L"}, tx_antennas, slots, options.has("blocks") ? "blocks" : "O");
    built.require_power_of_two();
    const int phases = power_of_two_option(options, "L", 4, 2);
    add_shifts(built, built.shape.block_size, phases);
    return built.finish(concat("adsm:L=", phases), "sparse");
}

/// Differential star QAM is DPSK with rings.
std::unique_ptr<code> make_dpsk(const spec& options, int tx_antennas, int slots)
{
    const bool star = options.name() == "star-qam";
    layer_builder built(options, {"L"}, tx_antennas, slots, "blocks", star ? 2 : 1);
    const int phases = power_of_two_option(options, "L", star ? 8 : 4, 2);
    add_shifts(built, 1, phases);
    return built.finish(concat("dpsk:L=", phases), "dense");
}

} // namespace gr::diffmimo
