// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/lead_format.h"

#include "packet/scrambler.h"

namespace gr::diffmimo
{

namespace
{

/// Places in the scrambler's sequence.
constexpr int preamble_spread_start = 16384;
constexpr int sturdy_sequence_start = 8192;

float scrambler_sign(int index) { return scrambler_bit(index) ? 1 : -1; }

int divide_up(int count, int size) { return (count - 1) / size + 1; }

/// The search gains n F rho^2 from n flips, where the correlation rho is about SNR K / F. So n
/// goes as F / K^2, and it is 12 for 52 carriers of 64. A Legendre sequence needs n + 1 prime.
int sturdy_sign_slots(const carrier_map& map)
{
    constexpr std::array primes{5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61};
    const int wanted = divide_up(512 * map.fft(), map.carriers() * map.carriers());
    return *std::lower_bound(primes.begin(), primes.end() - 1, wanted);
}

} // namespace

lead_format::lead_format(const carrier_map& map, bool sturdy)
    : d_sturdy(sturdy), d_carriers(map.carriers())
{
    if (sturdy)
        shape_sturdy(map);
    else
        shape_short(map);
    // Each repetition of a sturdy header is moved by some carriers.
    const int stagger = sturdy ? 9 : 0;
    for (int place = 0; place < d_header_slots * d_carriers; ++place)
        d_header_bits.push_back(19 * (place + stagger * (place / header_coded_bits)) %
                                header_coded_bits);
    for (int slot = 0; slot < sign_slots() + int(d_sequences.size()) / d_carriers; ++slot) {
        for (int k = 0; k < d_carriers; ++k) {
            // Without these signs the chirp would sweep the band in time, and a fade in frequency
            // could hide a flip.
            const float spread = scrambler_sign(preamble_spread_start + k);
            const float sign = slot < sign_slots() ? d_signs[slot] : sequence(slot)[k];
            d_preamble.push_back(spread * sign *
                                 map.root(int64_t{map.bins()[k]} * slot * map.cp()));
        }
    }
}

void lead_format::shape_short(const carrier_map& map)
{
    d_signs = {1, 1, -1};
    d_flips = {{2 * map.slot_samples() - map.fft(), 1}, {2 * map.slot_samples(), -1}};
    add_sequences(1, 0);
    d_header_slots = divide_up(header_coded_bits, d_carriers);
}

/// Sized for an SNR of -9.5 dB on each of four antennas, which a mean of -7.5 dB falls below in 1 %
/// of ten-tap Rayleigh channels.
void lead_format::shape_sturdy(const carrier_map& map)
{
    // The flips are a Legendre sequence, which is balanced and has low sidelobes.
    const int prime = sturdy_sign_slots(map);
    std::vector<float> legendre(prime, -1);
    for (int i = 1; i < prime; ++i)
        legendre[i * i % prime] = 1;
    d_signs = {1};
    for (int slot = 1; slot < prime; ++slot) {
        d_signs.push_back(d_signs.back() * legendre[slot]);
        d_flips.push_back({slot * map.slot_samples(), legendre[slot]});
    }

    constexpr int sequence_carriers = 104;
    const int sequence_slots = divide_up(sequence_carriers, d_carriers);
    add_sequences(sequence_slots, sturdy_sequence_start);

    // With the channel known the header would need 312 carriers. An estimate from P slots adds
    // noise in the ratio (1 + SNR) / (P SNR), which is 10 / P.
    const int training = prime + sequence_slots;
    d_header_slots = divide_up(312 * (training + 10), training * d_carriers);
}

void lead_format::add_sequences(int slots, int start)
{
    for (int i = 0; i < slots * d_carriers; ++i)
        d_sequences.push_back(scrambler_sign(start + i));
}

template <class Visit>
void lead_format::for_each_header_bit(Visit visit) const
{
    // An odd step of half the band puts the two copies far apart and on different antennas.
    const int step = (d_carriers / 2) | 1;
    for (int first = 0; first < d_header_slots * d_carriers; first += d_carriers) {
        for (int k = 0; k < d_carriers; ++k) {
            const int partner = k + step < d_carriers ? k + step : k + step - d_carriers;
            visit(d_header_bits[first + k], first + k, first + partner);
        }
    }
}

void lead_format::write(const burst_header& header, cfloat* slots) const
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

std::array<float, header_coded_bits> lead_format::header_soft_bits(const cfloat* slots) const
{
    std::array<float, header_coded_bits> soft{};
    for_each_header_bit([&](int bit, int in_phase, int quadrature) {
        soft[bit] += slots[in_phase].real() + slots[quadrature].imag();
    });
    return soft;
}

} // namespace gr::diffmimo
