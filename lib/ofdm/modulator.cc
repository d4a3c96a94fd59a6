// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include "kernels/samples.h"
#include "kernels/tones.h"

namespace gr::diffmimo
{

modulator::modulator(const burst_format& format)
    : d_format(format), d_amplitude(format.carrier_amplitude()),
      d_fft(format.map().fft(), fft::direction::inverse),
      d_lead(size_t(std::max(format.lead(false).slots(), format.lead(true).slots())) *
             format.map().carriers()),
      d_share(format.map().carriers())
{
    constexpr int most_samples = 1 << 14;
    const carrier_map& map = format.map();
    if (map.carriers() * map.slot_samples() > most_samples)
        return;
    for (int k = 0; k < map.carriers(); ++k) {
        for (const cfloat turn : {cfloat(1), cfloat(0, 1)}) {
            for (int64_t t = -map.cp(); t < map.fft(); ++t)
                d_tones.push_back(d_amplitude * turn * map.chirp()[k] *
                                  map.root(map.bins()[k] * t));
        }
    }
}

void modulator::write_lead(const burst_header& header, cfloat* const* antennas)
{
    const carrier_map& map = d_format.map();
    const int tx_antennas = d_format.tx_antennas();
    const lead_format& lead = d_format.lead(header.packet.sturdy_lead);
    lead.write(header, d_lead.data());
    for (int m = 0; m < tx_antennas; ++m) {
        std::fill(d_share.begin(), d_share.end(), cfloat());
        for (int slot = 0; slot < lead.slots(); ++slot) {
            for (int k = m; k < map.carriers(); k += tx_antennas)
                d_share[k] = d_lead[slot * map.carriers() + k];
            write_slot(d_share.data(), antennas[m] + slot * map.slot_samples());
        }
    }
}

void modulator::write_slot(const cfloat* carriers, cfloat* samples)
{
    // With fewer antennas than this, each nearly always has many carriers.
    constexpr int least_antennas = 8;
    const carrier_map& map = d_format.map();
    if (d_format.tx_antennas() < least_antennas ||
        !kernels::add_tones(carriers, map.carriers(), d_tones.empty() ? nullptr : d_tones.data(),
                            map.slot_samples(), samples))
        write_by_fft(carriers, samples);
}

void modulator::write_by_fft(const cfloat* carriers, cfloat* samples)
{
    const carrier_map& map = d_format.map();
    const int lower = map.lower_carriers();
    const cfloat* chirp = map.chirp().data();

    kernels::mix(carriers, 0, chirp, d_amplitude, lower, d_fft.input() + map.fft() - lower);
    kernels::mix(carriers + lower, 0, chirp + lower, d_amplitude, map.carriers() - lower,
                 d_fft.input() + 1);
    const cfloat* period = d_fft.run();
    kernels::copy_clipped(period + map.fft() - map.cp(), map.cp(), samples);
    kernels::copy_clipped(period, map.fft(), samples + map.cp());
}

} // namespace gr::diffmimo
