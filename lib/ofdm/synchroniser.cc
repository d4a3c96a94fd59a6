// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/synchroniser.h"

#include "kernels/dot_products.h"
#include "kernels/scan.h"

#include <limits>
#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// One more than the documented limit, which a fraction near one half can round past.
constexpr int most_whole_spacings = 5;

constexpr int most_slots = 12;

/// In double precision, so that an antenna with nothing but DC is left with exactly 0.
cfloat mean_of(const cfloat* samples, int count)
{
    return cfloat(std::accumulate(
                      samples, samples + count, std::complex<double>(),
                      [](auto sum, cfloat sample) { return sum + std::complex<double>(sample); }) /
                  double(count));
}

} // namespace

synchroniser::synchroniser(const burst_format& format, const sample_history& samples,
                           burst_lock& lock, slot_reader& reader)
    : d_format(format), d_map(format.map()), d_samples(samples), d_lock(lock), d_reader(reader),
      d_slots(std::min(format.lead_slots(), most_slots)), d_weight(samples.antennas()),
      d_profile(d_map),
      d_lagged(size_t{3} * tile_lanes * tiles_for(d_slots * d_map.slot_samples())),
      d_product_sum(d_slots * d_map.slot_samples() + d_map.fft() + 1),
      d_energy_sum(d_product_sum.size()), d_plain_bins(d_map.fft()), d_sign_bins(d_map.fft()),
      d_scratch(size_t{3} * d_map.fft()), d_ones(d_map.slot_samples(), 1)
{
    const int period = d_map.fft();
    const int slot = d_map.slot_samples();
    d_repeats = {{period, 2 * slot, 1}, {2 * slot, 2 * slot + period, -1}};
    for (int index = 2; index < d_slots; ++index)
        d_repeats.push_back({index * slot + period, (index + 1) * slot, 1});
    for (int index = 0; index < preamble_slots; ++index) {
        for (int bin = 0; bin < period; ++bin)
            d_continuation.push_back((index == 2 ? -1.0F : 1.0F) *
                                     d_map.root(-int64_t{bin} * index * d_map.cp()));
    }
}

bool synchroniser::acquire(int64_t start)
{
    if (!measure_levels(start))
        return false;
    find_arrival(start);
    place_window();
    for (int n = 0; n < d_samples.antennas(); ++n)
        refine_dc(n);
    return find_whole_offset();
}

bool synchroniser::measure_levels(int64_t start)
{
    const int period = d_map.fft();
    const int slot = d_map.slot_samples();
    double total = 0;
    d_coherence = 0;
    for (int n = 0; n < d_samples.antennas(); ++n) {
        const cfloat dc = mean_of(d_samples.at(n, start + period / 2), d_slots * slot - period);
        const cfloat* first = d_samples.at(n, start + int64_t{2} * d_map.cp());
        std::transform(first, first + d_scratch.size(), d_scratch.begin(),
                       [dc](cfloat sample) { return sample - dc; });
        const cfloat* before = d_scratch.data();
        const cfloat* now = before + period;
        const std::complex<double> flip = kernels::conjugate_dot(now, before, period) -
                                          kernels::conjugate_dot(now + period, now, period);
        const double energy =
            (kernels::energy_of(before, 3 * period) + kernels::energy_of(now, period)) / 2;
        const bool live = energy > 1e-34 * period;
        const double coherence = live ? std::sqrt(std::norm(flip)) / energy : 0;
        d_lock.dc[n] = dc;
        d_lock.gain[n] = live ? float(std::sqrt(2 * period / energy)) : 0;
        d_weight[n] = float(coherence * coherence);
        d_coherence += d_weight[n] * coherence;
        total += d_weight[n];
    }
    if (!(total > 0))
        return false;
    d_coherence /= total;
    return true;
}

/// Running sums from sample `first` on of x[t] conj(x[t - fft]), and of the mean energy of the two.
void synchroniser::correlate(int64_t first)
{
    // A far stronger signal just before the burst must not swamp the sums.
    constexpr float ceiling = 8;
    const int period = d_map.fft();
    const int count = d_slots * d_map.slot_samples();
    const size_t row = d_lagged.size() / 3;
    const kernels::block_sums sums{d_lagged.data(), &d_lagged[row], &d_lagged[2 * row]};
    std::fill(d_lagged.begin(), d_lagged.end(), 0.0F);
    for (int n = 0; n < d_samples.antennas(); ++n)
        kernels::add_lag_products({d_samples.at(n, first), d_lock.dc[n], d_lock.gain[n], ceiling},
                                  period, count, d_weight[n], sums);
    std::complex<double> product;
    double energy = 0;
    for (int t = 0; t < count; ++t) {
        d_product_sum[period + t + 1] = product += std::complex<double>(sums.real[t], sums.imag[t]);
        d_energy_sum[period + t + 1] = energy += sums.energy[t];
    }
}

/// Van de Beek, Sandell and Börjesson, "ML Estimation of Time and Frequency Offset in OFDM
/// Systems", over every repeat of the lead instead of one prefix.
void synchroniser::find_arrival(int64_t start)
{
    const int64_t first = start - d_map.fft() / 2;
    correlate(first);
    const double coherence = std::min(d_coherence, 0.9);
    double highest = -std::numeric_limits<double>::infinity();
    std::complex<double> best_product;
    for (int delay = 0; delay <= d_map.fft(); ++delay) {
        std::complex<double> product;
        double energy = 0;
        for (const repeat& part : d_repeats) {
            product +=
                part.sign * (d_product_sum[delay + part.to] - d_product_sum[delay + part.from]);
            energy += d_energy_sum[delay + part.to] - d_energy_sum[delay + part.from];
        }
        const double likelihood = std::sqrt(std::norm(product)) - coherence * energy;
        if (likelihood > highest) {
            highest = likelihood;
            best_product = product;
            d_lock.arrival = first + delay;
        }
    }
    d_lock.cfo_spacings = std::arg(best_product) / (2 * pi);
}

void synchroniser::place_window()
{
    const int64_t middle = d_lock.arrival + d_map.cp() / 2;
    const cfloat turn = d_lock.turn();
    d_profile.clear();
    // The first two slots run into each other, so they have no edges to show.
    for (int64_t slot = 2; slot < d_slots; ++slot) {
        for (int n = 0; n < d_samples.antennas(); ++n) {
            d_profile.add(d_samples.at(n, middle + slot * d_map.slot_samples()), d_lock.dc[n], turn,
                          d_lock.gain[n] * std::sqrt(d_weight[n]));
        }
    }
    d_lock.window = middle + d_profile.best_offset(0);
}

/// A plain mean also catches any carrier that the frequency offset has moved near DC. In
/// x[t] -+ turn x[t - fft] the signal cancels, and the two signs never both cancel DC.
void synchroniser::refine_dc(int antenna)
{
    const int period = d_map.fft();
    const int slot = d_map.slot_samples();
    const cfloat* samples = d_samples.at(antenna, d_lock.window);
    const cfloat rough = d_lock.dc[antenna];
    const float gain = d_lock.gain[antenna];
    if (gain == 0)
        return;
    cfloat projection;
    float weight = 0;
    float residual_energy = 0;
    for (const repeat& part :
         {repeat{period, slot + period, 1}, repeat{2 * slot, slot + 2 * period, -1}}) {
        const cfloat turn = float(part.sign) * d_lock.turn();
        const int count = part.to - part.from;
        for (int t = part.from; t < part.to; ++t)
            d_scratch[t - part.from] =
                gain * (samples[t] - rough - turn * (samples[t - period] - rough));
        const cfloat sum = kernels::conjugate_dot(d_scratch.data(), d_ones.data(), count);
        residual_energy +=
            kernels::energy_of(d_scratch.data(), count) - std::norm(sum) / float(count);
        projection += std::conj(1.0F - turn) * sum;
        weight += std::norm(1.0F - turn) * float(count);
    }
    // Subtracting an estimate that is mostly noise would put a spur where there was none.
    const cfloat estimate = rough + projection / weight / gain;
    const float variance = residual_energy / float(2 * period) / weight;
    d_lock.dc[antenna] = std::norm(estimate * gain) > 6 * variance ? estimate : cfloat();
}

/// Divides the last slot of the preamble by the first three, and slides the sequence along that.
bool synchroniser::find_whole_offset()
{
    const int period = d_map.fft();
    cfloat* bins = d_scratch.data();
    d_reader.retune();
    std::fill(d_sign_bins.begin(), d_sign_bins.end(), cfloat());
    for (int n = 0; n < d_samples.antennas(); ++n) {
        std::fill(d_plain_bins.begin(), d_plain_bins.end(), cfloat());
        for (int slot = 0; slot < preamble_slots; ++slot) {
            d_reader.seek(slot);
            volk_32fc_x2_multiply_32fc_u(bins, d_reader.read_bins(n),
                                         &d_continuation[size_t(slot) * period], period);
            for (int bin = 0; slot + 1 < preamble_slots && bin < period; ++bin)
                d_plain_bins[bin] += bins[bin];
        }
        volk_32fc_x2_multiply_conjugate_32fc_u(bins, bins, d_plain_bins.data(), period);
        for (int bin = 0; bin < period; ++bin)
            d_sign_bins[bin] += d_weight[n] * bins[bin];
    }
    // Magnitudes are flattened, so that a tone or one strong carrier cannot outvote the rest.
    for (cfloat& bin : d_sign_bins)
        bin /= std::sqrt(std::sqrt(std::norm(bin) + 1e-12F));
    const float power = kernels::energy_of(d_sign_bins.data(), period);
    float highest = 0;
    int best = 0;
    for (int shift = -most_whole_spacings; shift <= most_whole_spacings; ++shift) {
        float match = 0;
        for (int k = 0; k < d_map.carriers(); ++k) {
            const int bin = d_map.bins()[k] + shift;
            match += d_format.sequence()[k] * d_sign_bins[bin < 0 ? bin + period : bin].real();
        }
        if (match > highest) {
            highest = match;
            best = shift;
        }
    }
    // In standard deviations of the match on noise; a clean preamble reaches sqrt(2 K).
    const float needed = std::min(3.5F, 0.4F * std::sqrt(2 * float(d_map.carriers())));
    if (!(highest > needed * std::sqrt(power / 2)))
        return false;
    d_lock.cfo_spacings += best;
    d_reader.retune();
    return true;
}

} // namespace gr::diffmimo
