// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/lead_reader.h"

#include "kernels/dot_products.h"

namespace gr::diffmimo
{

namespace
{

/// Carriers arrive with about unit power, so this caps the SNR at about 60 dB.
constexpr float noise_floor = 1e-6F;

} // namespace

lead_reader::lead_reader(const burst_format& format, bool sturdy, int antennas)
    : d_map(format.map()), d_lead(format.lead(sturdy)), d_comb(format.tx_antennas()),
      d_antennas(antennas), d_carriers(d_map.carriers()), d_slots(d_lead.slots()),
      d_received(size_t(antennas) * d_slots * d_carriers), d_known(d_lead.preamble()),
      d_channel(d_carriers), d_scratch(size_t(d_slots) * d_carriers),
      d_combined(size_t(d_lead.header_slots()) * d_carriers), d_common_phase(d_slots),
      d_own_phase(d_slots), d_noise(antennas), d_carrier_noise(d_carriers)
{
    d_known.resize(size_t(d_slots) * d_carriers);
}

cfloat* lead_reader::slot_of(int antenna, int slot)
{
    return &d_received[(size_t(antenna) * d_slots + slot) * d_carriers];
}

/// Leaves slots [from, to) as noisy copies of the channel.
void lead_reader::divide_by_known(int antenna, int from, int to)
{
    cfloat* received = slot_of(antenna, from);
    volk_32fc_x2_multiply_conjugate_32fc_u(received, received, &d_known[size_t(from) * d_carriers],
                                           (to - from) * d_carriers);
}

/// Averages the first `slots` slots into d_channel, and returns its mean power.
float lead_reader::mean_channel(int antenna, int slots)
{
    std::fill(d_channel.begin(), d_channel.end(), cfloat());
    const float share = 1 / float(slots);
    for (int slot = 0; slot < slots; ++slot) {
        const cfloat* received = slot_of(antenna, slot);
        for (int k = 0; k < d_carriers; ++k)
            d_channel[k] += share * received[k];
    }
    return kernels::energy_of(d_channel.data(), d_carriers) / float(d_carriers);
}

/// From differences between neighbouring slots, which slow fading hardly enters.
float lead_reader::noise_of(int antenna, int slots, cfloat drift)
{
    const cfloat* received = slot_of(antenna, 0);
    const int count = (slots - 1) * d_carriers;
    for (int i = 0; i < count; ++i)
        d_scratch[i] = received[i + d_carriers] - drift * received[i];
    return std::max(noise_floor, kernels::energy_of(d_scratch.data(), count) / float(2 * count));
}

/// A Wiener filter over each carrier and its two neighbours from the same antenna. With the signal
/// S, the noise N and the neighbours' measured correlation coefficient x, taken to fall as a
/// Gaussian, their weight is x N / (N + S (1 - |x|^2)^2).
void lead_reader::smooth_channel(float power, float noise)
{
    const int pairs = d_carriers - d_comb;
    const float signal = power - noise;
    if (pairs < 1 || !(signal > 0))
        return;
    std::copy(d_channel.begin(), d_channel.end(), d_scratch.begin());
    const cfloat* rough = d_scratch.data();
    cfloat x = kernels::conjugate_dot(rough + d_comb, rough, pairs) / (float(pairs) * signal);
    x /= std::max(1.0F, std::abs(x));
    const float unlike = 1 - std::norm(x);
    const cfloat weight = x * noise / (noise + signal * unlike * unlike);
    for (int k = 0; k < pairs; ++k) {
        d_channel[k] += std::conj(weight) * rough[k + d_comb];
        d_channel[k + d_comb] += weight * rough[k];
    }
    for (cfloat& gain : d_channel)
        gain /= 1 + 2 * std::abs(weight * x);
}

std::optional<burst_header> lead_reader::read_header(slot_reader& reader)
{
    for (int slot = 0; slot < d_slots; ++slot) {
        reader.seek(slot);
        for (int n = 0; n < d_antennas; ++n)
            reader.read_carriers(n, 1, slot_of(n, slot));
    }
    const int preamble_slots = d_lead.preamble_slots();
    std::fill(d_combined.begin(), d_combined.end(), cfloat());
    for (int n = 0; n < d_antennas; ++n) {
        divide_by_known(n, 0, preamble_slots);
        const float power = mean_channel(n, preamble_slots);
        d_noise[n] = noise_of(n, preamble_slots, 1);
        if (d_lead.sturdy())
            smooth_channel(power, d_noise[n] / float(preamble_slots));
        const float weight = 1 / d_noise[n];
        for (int slot = 0; slot < d_lead.header_slots(); ++slot) {
            const cfloat* received = slot_of(n, preamble_slots + slot);
            cfloat* combined = &d_combined[size_t(slot) * d_carriers];
            volk_32fc_x2_multiply_conjugate_32fc_u(d_scratch.data(), received, d_channel.data(),
                                                   d_carriers);
            for (int k = 0; k < d_carriers; ++k)
                combined[k] += weight * d_scratch[k];
        }
    }
    auto header = decode_header(d_lead.header_soft_bits(d_combined.data()), d_decoder);
    if (header)
        header->packet.sturdy_lead = d_lead.sturdy();
    return header;
}

/// Of a line through the slots' phases, in radians a slot.
double lead_reader::phase_slope(const std::vector<cfloat>& phasors) const
{
    double moment = 0;
    double spread = 0;
    for (int slot = 0; slot < d_slots; ++slot) {
        const double time = slot - (d_slots - 1) / 2.0;
        moment += time * std::arg(phasors[slot]);
        spread += time * time;
    }
    return std::isfinite(moment) ? moment / spread : 0;
}

/// From the differences that noise_of() has left, by their lower third over the slots.
float lead_reader::quiet_slot_noise()
{
    std::vector<float> noises(d_slots - 1);
    for (size_t slot = 0; slot < noises.size(); ++slot)
        noises[slot] =
            kernels::energy_of(&d_scratch[slot * d_carriers], d_carriers) / float(2 * d_carriers);
    std::sort(noises.begin(), noises.end());
    return std::max(noise_floor, noises[noises.size() / 3]);
}

/// Finds in those differences the carriers under narrowband interference. Returns the others'
/// noise.
float lead_reader::weigh_carriers(float noise, std::vector<float>& relative)
{
    // Even the shortest lead gives a carrier 4 differences, and noise alone passes this in 1 of
    // 1e6.
    constexpr float outlier = 8;
    std::fill(d_carrier_noise.begin(), d_carrier_noise.end(), 0.0F);
    const float share = 1 / float(2 * (d_slots - 1));
    for (int slot = 0; slot + 1 < d_slots; ++slot) {
        const cfloat* differences = &d_scratch[size_t(slot) * d_carriers];
        for (int k = 0; k < d_carriers; ++k)
            d_carrier_noise[k] += share * std::norm(differences[k]);
    }
    if (!(*std::max_element(d_carrier_noise.begin(), d_carrier_noise.end()) > outlier / 2 * noise))
        return noise;
    relative = d_carrier_noise;
    std::nth_element(relative.begin(), relative.begin() + d_carriers / 2, relative.end());
    const float limit = outlier * std::max(noise_floor, relative[d_carriers / 2]);
    float sum = 0;
    int sound = 0;
    for (const float level : d_carrier_noise) {
        sum += level <= limit ? level : 0;
        sound += level <= limit ? 1 : 0;
    }
    if (sound == d_carriers) {
        relative.clear();
        return noise;
    }
    noise = std::max(noise_floor, sum / float(sound));
    for (int k = 0; k < d_carriers; ++k)
        relative[k] = d_carrier_noise[k] <= limit ? 1 : d_carrier_noise[k] / noise;
    return noise;
}

double lead_reader::measure(const burst_header& header, bool repaired,
                            std::vector<antenna_measures>& antennas)
{
    const double spacings = d_map.fft() / (2 * pi * d_map.slot_samples()); // for a radian a slot
    d_lead.write(header, d_known.data());
    std::fill(d_common_phase.begin(), d_common_phase.end(), cfloat());
    for (int n = 0; n < d_antennas; ++n) {
        divide_by_known(n, d_lead.preamble_slots(), d_slots);
        antennas[n].snr = mean_channel(n, d_slots);
        for (int slot = 0; slot < d_slots; ++slot) {
            d_own_phase[slot] =
                kernels::conjugate_dot(slot_of(n, slot), d_channel.data(), d_carriers);
            d_common_phase[slot] += d_own_phase[slot] / d_noise[n];
        }
        antennas[n].cfo_spacings = d_antennas > 1 ? spacings * phase_slope(d_own_phase) : 0;
    }
    const double drift = phase_slope(d_common_phase);

    for (int n = 0; n < d_antennas; ++n) {
        antenna_measures& antenna = antennas[n];
        const float power = antenna.snr;
        float noise = noise_of(n, d_slots, std::polar(1.0F, float(drift)));
        if (!(power > 0 && std::isfinite(power + noise))) {
            antenna = {};
            continue;
        }
        // The Cramer-Rao bound of a tone's frequency.
        antenna.cfo_variance = spacings * spacings * 6 * noise /
                               (power * double(d_carriers) * d_slots * (d_slots * d_slots - 1));
        antenna.relative_noise.clear();
        noise = repaired ? quiet_slot_noise() : weigh_carriers(noise, antenna.relative_noise);
        antenna.noise = noise;
        antenna.snr = power / noise - 1 / float(d_slots);
    }
    return spacings * drift;
}

} // namespace gr::diffmimo
