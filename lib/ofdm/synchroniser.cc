// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/synchroniser.h"

#include "kernels/dot_products.h"
#include "kernels/scan.h"

#include <limits>
#include <numeric>
#include <utility>

namespace gr::diffmimo
{

namespace
{

/// The first search has the lower threshold. A sturdy lead needs that over the documented range,
/// and one more that a fraction can round to. The last bounds the work with a long FFT.
constexpr int usual_whole_spacings = 5;
constexpr int sturdy_whole_spacings = 13;
constexpr int most_whole_spacings = 64;

/// More of a long header would add little to the timing.
constexpr int most_header_slots = 8;

/// In double precision, so that an antenna with nothing but DC is left with exactly 0.
cfloat mean_of(const cfloat* samples, int count)
{
    constexpr int ways = 4; // independent sums, which the CPU works on together
    std::array<std::complex<double>, ways> sums{};
    int t = 0;
    for (; t + ways <= count; t += ways) {
        for (int way = 0; way < ways; ++way)
            sums[way] += std::complex<double>(samples[t + way]);
    }
    for (; t < count; ++t)
        sums[0] += std::complex<double>(samples[t]);
    return cfloat(std::accumulate(sums.begin(), sums.end(), std::complex<double>()) /
                  double(count));
}

} // namespace

synchroniser::synchroniser(const carrier_map& map, const lead_format& lead,
                           const sample_history& samples, burst_lock& lock, slot_reader& reader)
    : d_map(map), d_lead(lead), d_samples(samples), d_lock(lock), d_reader(reader),
      d_slots(lead.preamble_slots() + std::min(lead.header_slots(), most_header_slots)),
      d_weight(samples.antennas()), d_profile(d_map),
      d_lagged(size_t{3} * tile_lanes * tiles_for(d_slots * d_map.slot_samples())),
      d_product_sum(d_slots * d_map.slot_samples() + d_map.fft() + 1),
      d_energy_sum(d_product_sum.size()),
      d_bins(size_t(samples.antennas()) * lead.preamble_slots() * map.fft()),
      d_plain_bins(d_map.fft()),
      d_sign_bins(size_t(lead.preamble_slots() - lead.sign_slots()) * d_map.fft()),
      d_reach(std::min(most_whole_spacings, map.fft() / 2)), d_edge(map.bins().back()),
      d_signs(size_t(lead.preamble_slots() - lead.sign_slots()) * (2 * (d_reach + d_edge) + 1)),
      d_lag_sums(lead.sign_slots()), d_scratch(size_t{2} * d_map.fft()),
      d_ones(d_map.slot_samples(), 1)
{
    const int period = d_map.fft();
    const int slot = d_map.slot_samples();
    d_repeats = {{period, slot, 1}};
    for (int index = 1; index < d_slots; ++index) {
        const int first = index * slot;
        if (index < lead.sign_slots() && lead.signs()[index] == lead.signs()[index - 1]) {
            d_repeats.back().to += slot;
            d_sure_repeats.push_back({first - map.cp(), first + period, 1});
            continue;
        }
        if (index < lead.sign_slots()) {
            d_repeats.push_back({first, first + period, -1});
            d_sure_repeats.push_back({first, first + period - map.cp(), -1});
        }
        d_repeats.push_back({first + period, first + slot, 1});
    }
    for (int index = 0; index < lead.preamble_slots(); ++index) {
        const float sign = index < lead.sign_slots() ? lead.signs()[index] : 1;
        for (int bin = 0; bin < period; ++bin)
            d_continuation.push_back(sign * d_map.root(-int64_t{bin} * index * d_map.cp()));
    }
    for (int index = lead.sign_slots(); index < lead.preamble_slots(); ++index) {
        const size_t centre = d_patterns[0].size() + d_edge;
        for (std::vector<float>& pattern : d_patterns)
            pattern.resize(centre + d_edge + 1);
        for (int k = 0; k < map.carriers(); ++k)
            d_patterns[0][centre + map.bins()[k]] = d_patterns[1][centre - map.bins()[k]] =
                lead.sequence(index)[k];
    }
}

bool synchroniser::acquire(int64_t start, int only)
{
    d_lock.inverted = false;
    if (!measure_levels(start, only))
        return false;
    find_arrival(start);
    place_window();
    for (int n = 0; n < d_samples.antennas(); ++n)
        refine_dc(n);
    transform_preamble();
    find_signs(d_lead.sturdy() ? find_drift() : 0);
    d_match = 0;
    d_searched_all = false;
    const int usual =
        d_lead.sturdy() ? std::min(d_reach, sturdy_whole_spacings) : usual_whole_spacings;
    return find_whole_offset(usual, false, std::min(3.5F, 0.4F * clean_match())) ||
           search_further();
}

bool synchroniser::search_further()
{
    return !std::exchange(d_searched_all, true) &&
           find_whole_offset(d_reach, true, std::min(4.2F, 0.6F * clean_match()));
}

/// In deviations. With few carriers it is low, and the thresholds must be too.
float synchroniser::clean_match() const
{
    return std::sqrt(float(2 * (d_lead.preamble_slots() - d_lead.sign_slots()) * d_map.carriers()));
}

bool synchroniser::is_sure() const { return d_match > 5.5F * d_deviation; }

synchroniser::flip_match synchroniser::match_flips(int antenna, int64_t start, cfloat dc)
{
    const int period = d_map.fft();
    std::complex<double> flip;
    double energy = 0;
    for (const lead_format::flip& part : d_lead.flips()) {
        const cfloat* first = d_samples.at(antenna, start + part.from - period);
        cfloat* before = d_scratch.data();
        std::transform(first, first + d_scratch.size(), before,
                       [dc](cfloat sample) { return sample - dc; });
        flip += part.sign * kernels::conjugate_dot(before + period, before, period);
        energy += kernels::energy_of(before, 2 * period) / 2;
    }
    const bool live = energy > 1e-34 * period;
    return live ? flip_match{std::sqrt(std::norm(flip)) / energy, energy} : flip_match{0, 0};
}

float synchroniser::repeat_snr(int antenna, int64_t start, cfloat dc)
{
    constexpr float most_snr = 1000;
    const int period = d_map.fft();
    const repeat& longest =
        *std::max_element(d_repeats.begin(), d_repeats.end(), [](const repeat& a, const repeat& b) {
            return a.to - a.from < b.to - b.from;
        });
    const int count = period / 2;
    const cfloat* first =
        d_samples.at(antenna, start + (longest.from + longest.to - count) / 2 - period);
    cfloat* before = d_scratch.data();
    std::transform(first, first + period + count, before,
                   [dc](cfloat sample) { return sample - dc; });
    const float energy =
        (kernels::energy_of(before, count) + kernels::energy_of(before + period, count)) / 2;
    const float signal = std::abs(kernels::conjugate_dot(before + period, before, count));
    return signal > 0 ? signal / std::max(energy - signal, signal / most_snr) : 0;
}

bool synchroniser::measure_levels(int64_t start, int only)
{
    const int period = d_map.fft();
    const int slot = d_map.slot_samples();
    double total = 0;
    d_coherence = 0;
    for (int n = 0; n < d_samples.antennas(); ++n) {
        d_weight[n] = d_lock.gain[n] = 0;
        if (only != all_antennas && n != only)
            continue;
        d_lock.dc[n] = mean_of(d_samples.at(n, start + period / 2), d_slots * slot - period);
        const auto [coherence, energy] = match_flips(n, start, d_lock.dc[n]);
        if (energy > 0)
            d_lock.gain[n] = float(std::sqrt(double(d_lead.flips().size()) * period / energy));
        // Under the sturdy lead's noise, squaring would mostly magnify the error of the estimate.
        d_weight[n] = float(d_lead.sturdy() ? coherence : coherence * coherence);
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
    for (int n = 0; n < d_samples.antennas(); ++n) {
        if (d_weight[n] > 0)
            kernels::add_lag_products(
                {d_samples.at(n, first), d_lock.dc[n], d_lock.gain[n], ceiling}, period, count,
                d_weight[n], sums);
    }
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
    // The first slots run into each other, so they have no edges to show.
    for (int64_t slot = d_lead.sign_slots() - 1; slot < d_slots; ++slot) {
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
    const cfloat* samples = d_samples.at(antenna, d_lock.window);
    const cfloat rough = d_lock.dc[antenna];
    const float gain = d_lock.gain[antenna];
    if (gain == 0)
        return;
    cfloat projection;
    float weight = 0;
    float residual_energy = 0;
    int total = 0;
    for (const repeat& part : d_sure_repeats) {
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
        total += count;
    }
    // Subtracting an estimate that is mostly noise would put a spur where there was none.
    const cfloat estimate = rough + projection / weight / gain;
    const float variance = residual_energy / float(total) / weight;
    d_lock.dc[antenna] = std::norm(estimate * gain) > 6 * variance ? estimate : cfloat();
}

cfloat* synchroniser::bins_of(int antenna, int slot)
{
    return &d_bins[(size_t(antenna) * d_lead.preamble_slots() + slot) * d_map.fft()];
}

void synchroniser::transform_preamble()
{
    const int period = d_map.fft();
    d_reader.retune();
    for (int slot = 0; slot < d_lead.preamble_slots(); ++slot) {
        d_reader.seek(slot);
        for (int n = 0; n < d_samples.antennas(); ++n) {
            if (d_weight[n] > 0)
                volk_32fc_x2_multiply_32fc_u(bins_of(n, slot), d_reader.read_bins(n),
                                             &d_continuation[size_t(slot) * period], period);
        }
    }
}

/// The turn w, in radians a slot, that is left in the first slots Y[i]. One FFT length is too short
/// a lag to keep a long lead coherent. The maximum-likelihood w maximises |sum of Y[i] exp(-j w
/// i)|^2 over all bins, and so the real part of the sum of R[d] exp(-j w d), where R is Y's
/// autocorrelation.
double synchroniser::find_drift()
{
    const int slots = d_lead.sign_slots();
    for (int lag = 1; lag < slots; ++lag) {
        d_lag_sums[lag] = 0;
        for (int n = 0; n < d_samples.antennas(); ++n) {
            if (d_weight[n] > 0)
                d_lag_sums[lag] +=
                    d_weight[n] * kernels::conjugate_dot(bins_of(n, lag), bins_of(n, 0),
                                                         (slots - lag) * d_map.fft());
        }
    }
    // Four times the first estimate's deviation, where the lead can just be read.
    constexpr double reach = 0.8;
    const double step = 0.1 / slots;
    const auto steps = int(reach / step);
    float highest = 0;
    double best = 0;
    for (int i = -steps; i <= steps; ++i) {
        const cfloat turn = std::polar(1.0F, float(-i * step));
        cfloat sum;
        for (int lag = slots - 1; lag > 0; --lag)
            sum = (sum + d_lag_sums[lag]) * turn;
        if (sum.real() > highest) {
            highest = sum.real();
            best = i * step;
        }
    }
    return best;
}

/// Divides the last slots of the preamble by the first ones.
void synchroniser::find_signs(double drift)
{
    const int period = d_map.fft();
    const int first = d_lead.sign_slots();
    std::fill(d_sign_bins.begin(), d_sign_bins.end(), cfloat());
    for (int n = 0; n < d_samples.antennas(); ++n) {
        if (!(d_weight[n] > 0))
            continue;
        std::fill(d_plain_bins.begin(), d_plain_bins.end(), cfloat());
        for (int slot = 0; slot < d_lead.preamble_slots(); ++slot) {
            const cfloat turn = drift == 0 ? 1 : std::polar(1.0F, float(-drift * slot));
            const cfloat* bins = bins_of(n, slot);
            if (slot < first) {
                for (int bin = 0; bin < period; ++bin)
                    d_plain_bins[bin] += turn * bins[bin];
                continue;
            }
            volk_32fc_x2_multiply_conjugate_32fc_u(d_scratch.data(), bins, d_plain_bins.data(),
                                                   period);
            cfloat* signs = &d_sign_bins[size_t(slot - first) * period];
            const cfloat weight = d_weight[n] * turn;
            for (int bin = 0; bin < period; ++bin)
                signs[bin] += weight * d_scratch[bin];
        }
    }
    // Magnitudes are flattened, so that a tone or one strong carrier cannot outvote the rest.
    for (cfloat& bin : d_sign_bins)
        bin /= std::sqrt(std::sqrt(std::norm(bin) + 1e-12F));
    const float power = kernels::energy_of(d_sign_bins.data(), int(d_sign_bins.size()));
    d_deviation = std::sqrt(power / 2);
    d_fraction = d_lock.cfo_spacings + drift / (2 * pi) * period / d_map.slot_samples();
    float* sign = d_signs.data();
    for (size_t row = 0; row < d_sign_bins.size(); row += period) {
        for (int bin = -d_reach - d_edge; bin <= d_reach + d_edge; ++bin)
            *sign++ = d_sign_bins[row + (bin < 0 ? bin + period : bin)].real();
    }
}

/// Slides the sequences along the signs. A match must pass these `deviations`, and the last one
/// taken.
bool synchroniser::find_whole_offset(int reach, bool mirrored_too, float deviations)
{
    const int width = 2 * d_edge + 1;
    float highest = std::max(d_match, deviations * d_deviation);
    bool found = false;
    for (int mirrored = 0; mirrored <= int(mirrored_too); ++mirrored) {
        for (int shift = -reach; shift <= reach; ++shift) {
            float match = 0;
            const float* signs = &d_signs[d_reach + shift];
            for (size_t row = 0; row < d_patterns[0].size();
                 row += width, signs += width + 2 * d_reach)
                match += kernels::dot(signs, &d_patterns[mirrored][row], width);
            if (match > highest) {
                d_match = highest = match;
                d_lock.cfo_spacings = d_fraction + shift;
                d_lock.inverted = mirrored != 0;
                found = true;
            }
        }
    }
    if (found)
        d_reader.retune();
    return found;
}

} // namespace gr::diffmimo
