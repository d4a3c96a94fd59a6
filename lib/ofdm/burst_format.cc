// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/burst_format.h"

#include "packet/scrambler.h"

namespace gr::diffmimo
{

constexpr int preamble_spread_start = 16384;

burst_format::burst_format(carrier_map map, frame_layout frame, int width, fingerprint scheme)
    : d_map(std::move(map)), d_frame(frame), d_width(width), d_scheme(scheme)
{
    for (int k = 0; k < d_map.carriers(); ++k)
        d_sequence.push_back(scrambler_bit(k) ? 1 : -1);
    for (int slot = 0; slot < preamble_slots; ++slot) {
        for (int k = 0; k < d_map.carriers(); ++k) {
            const std::array<float, preamble_slots> signs{1, 1, -1, d_sequence[k]};
            // Without these signs the chirp would sweep the band in time, and a fade in frequency
            // could hide the flip.
            const float spread = scrambler_bit(preamble_spread_start + k) ? 1 : -1;
            d_preamble.push_back(spread * signs[slot] *
                                 d_map.root(int64_t{d_map.bins()[k]} * slot * d_map.cp()));
        }
    }
}

float burst_format::carrier_amplitude() const
{
    return float(0.2 * std::sqrt(double(std::min(tx_antennas(), 4)) / d_map.carriers()));
}

template <class Visit>
void burst_format::for_each_header_bit(Visit visit) const
{
    // An odd step of half the band puts the two copies far apart and on different antennas.
    const int carriers = d_map.carriers();
    const int step = (carriers / 2) | 1;
    for (int first = 0; first < header_slots() * carriers; first += carriers) {
        for (int k = 0; k < carriers; ++k) {
            const int partner = k + step < carriers ? k + step : k + step - carriers;
            visit(19 * (first + k) % header_coded_bits, first + k, first + partner);
        }
    }
}

void burst_format::write_lead(const burst_header& header, cfloat* slots) const
{
    slots = std::copy(d_preamble.begin(), d_preamble.end(), slots);
    const auto coded = encode_header(header);
    const auto level = float(std::sqrt(0.5));
    for_each_header_bit([&](int bit, int in_phase, int quadrature) {
        const float value = level * float(2 * coded[bit] - 1);
        slots[in_phase].real(value);
        slots[quadrature].imag(value);
    });
}

std::array<float, header_coded_bits> burst_format::header_soft_bits(const cfloat* slots) const
{
    std::array<float, header_coded_bits> soft{};
    for_each_header_bit([&](int bit, int in_phase, int quadrature) {
        soft[bit] += slots[in_phase].real() + slots[quadrature].imag();
    });
    return soft;
}

} // namespace gr::diffmimo
