// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink/uplink_encoder.h"

namespace gr::diffmimo
{

namespace
{

int read_label(const uint8_t*& bits, int count)
{
    int label = 0;
    while (count-- > 0)
        label = 2 * label + (*bits++ & 1);
    return label;
}

} // namespace

uplink_encoder::uplink_encoder(const uplink_code& code, int user, int carriers)
    : d_code(code), d_user(user), d_carriers(carriers),
      d_values(code.antennas, lane_values<cfloat>(carriers)), d_active(code.antennas),
      d_states(code.antennas, std::vector<uint8_t>(carriers))
{
}

cfloat* uplink_encoder::cleared(int antenna)
{
    std::fill(d_values[antenna].begin(), d_values[antenna].end(), cfloat());
    d_active[antenna] = d_values[antenna].data();
    return d_values[antenna].data();
}

const cfloat* const* uplink_encoder::slot(int slot, const uint8_t* bits)
{
    const int antennas = d_code.antennas;
    std::fill(d_active.begin(), d_active.end(), nullptr);
    if (slot < d_code.training_slots()) {
        for (int m = 0; m < antennas && slot / 2 == d_user; ++m) {
            cfloat* values = cleared(m);
            for (int k = m; k < d_carriers; k += antennas)
                values[k] = 1;
        }
    } else if (slot < d_code.reference_slots()) {
        if (const int place = slot - d_code.training_slots(); place / antennas == d_user) {
            std::fill_n(cleared(place % antennas), d_carriers, 1.0F);
            std::fill_n(d_states[place % antennas].begin(), d_carriers, 0);
        }
    } else {
        const int place = (slot - d_code.reference_slots()) % d_code.block_slots();
        bits += (slot - d_code.reference_slots()) / d_code.block_slots() * d_code.block_bits();
        if (place >= d_code.first_slots())
            write_second(place - d_code.first_slots(), bits + d_code.first_bits());
        else if (place / antennas == d_user)
            write_first(place % antennas, bits + place % antennas * d_code.first.bits());
    }
    return d_active.data();
}

void uplink_encoder::write_first(int antenna, const uint8_t* bits)
{
    const kernels::pattern_table& table = d_code.first;
    cfloat* values = cleared(antenna);
    for (int k = 0; k < d_carriers; ++k, bits += d_code.round_bits()) {
        const uint8_t* next = bits;
        uint8_t& state = d_states[antenna][k];
        state = uint8_t((state + read_label(next, table.symbol_bits)) & (table.points.size() - 1));
        values[k] = table.points[state];
    }
}

void uplink_encoder::write_second(int slot, const uint8_t* bits)
{
    const kernels::pattern_table& table = d_code.second;
    const float level = 1 / std::sqrt(float(table.symbols));
    const bool opens = slot % table.symbols == 0;
    for (int m = 0; m < d_code.antennas; ++m)
        cleared(m);
    bits += slot / table.symbols * table.bits();
    for (int k = 0; k < d_carriers; ++k, bits += d_code.round_bits()) {
        const uint8_t* next = bits;
        const auto& pattern = table.patterns[read_label(next, table.pattern_bits)];
        const auto send = [&](int antenna, cfloat value) {
            d_values[antenna][k] =
                level * pattern.turn * d_code.first.points[d_states[antenna][k]] * value;
        };
        const cfloat one = table.points[read_label(next, table.symbol_bits)];
        if (table.symbols == 1) {
            send(pattern.first, one);
            continue;
        }
        const cfloat other = table.points[read_label(next, table.symbol_bits)];
        send(pattern.first, opens ? one : other);
        send(pattern.second, std::conj(opens ? -other : one));
    }
}

} // namespace gr::diffmimo
