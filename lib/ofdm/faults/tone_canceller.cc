// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/faults/tone_canceller.h"

#include <volk/volk.h>

#include <functional>

namespace gr::diffmimo
{

namespace
{

constexpr int bins_per_spacing = 8;

/// Rarer looks would cost a new tone more packets, and more frequent ones too much time on noise.
constexpr int64_t blocks_per_look = 128;

constexpr size_t most_trackers = 16;

using standing = tone_tracker::standing;

} // namespace

tone_canceller::tone_canceller(const carrier_map& map, sample_history& samples)
    : d_map(map), d_samples(samples), d_fft(bins_per_spacing * map.fft(), fft::direction::forward),
      d_window(size_t{bins_per_spacing} * map.fft()), d_spectrum(d_window.size()),
      d_residual(map.fft()), d_tones(samples.antennas()), d_next_look(int64_t(d_window.size()))
{
    // Hann's, scaled so that a tone's peak is its power.
    const auto length = double(d_window.size());
    const std::complex<double> step = std::polar(1.0, 2 * pi / length);
    std::complex<double> turn = 1;
    for (cfloat& weight : d_window) {
        weight = float((1 - turn.real()) / length);
        turn *= step;
    }
}

bool tone_canceller::has(standing state) const
{
    return std::any_of(d_tones.begin(), d_tones.end(), [state](const auto& tones) {
        return std::any_of(tones.begin(), tones.end(),
                           [state](const tone_tracker& tone) { return tone.state() == state; });
    });
}

int64_t tone_canceller::ready() const
{
    const bool tries = has(standing::on_trial) && !has(standing::confirmed);
    return tries ? std::min(d_samples.end(), d_done + d_map.fft()) : d_done;
}

bool tone_canceller::advance()
{
    const int64_t before = d_done;
    const int block = d_map.fft();
    if (!has(standing::on_trial) && !has(standing::confirmed)) {
        d_done = std::min(d_samples.end(), d_next_look);
    } else if (d_done + block <= d_samples.end()) {
        for (int n = 0; n < d_samples.antennas(); ++n)
            track(n);
        d_done += block;
    }
    if (d_done >= d_next_look) {
        for (int n = 0; n < d_samples.antennas(); ++n)
            look(n);
        d_next_look = d_done + blocks_per_look * block;
    }
    return d_done > before;
}

void tone_canceller::look(int antenna)
{
    const auto length = int(d_window.size());
    kernels::mix(d_samples.at(antenna, d_done - length), 0, d_window.data(), 1, length,
                 d_fft.input());
    volk_32fc_magnitude_squared_32f_u(d_spectrum.data(), d_fft.run(), length);
    std::vector<tone_tracker>& tones = d_tones[antenna];
    // A hopping tone leaves dormant trackers behind, which must not crowd out a live one.
    if (const auto oldest =
            std::find_if(tones.begin(), tones.end(), std::mem_fn(&tone_tracker::is_dormant));
        tones.size() == most_trackers && oldest != tones.end())
        tones.erase(oldest);
    for (size_t peak = 0; peak < most_trackers && tones.size() < most_trackers; ++peak) {
        if (!try_peak(tones))
            break;
    }
}

/// Looks at the highest peak, and levels it. False if it is no line.
bool tone_canceller::try_peak(std::vector<tone_tracker>& tones)
{
    // Noise passes this in 1 look of 3,000. A preamble's comb of lines reaches 4 to 8.
    constexpr double least_ratio = 16;
    constexpr int lobe = 2;
    constexpr int surroundings = 6 * bins_per_spacing;
    const auto length = int(d_spectrum.size());
    const int peak = kernels::index_of_largest(d_spectrum.data(), length);
    const auto at = [&](int step) -> float& {
        const int bin = peak + step;
        return d_spectrum[bin < 0 ? bin + length : bin - (bin < length ? 0 : length)];
    };
    double background = 0;
    for (int step = lobe + 1; step <= surroundings; ++step)
        background += (at(step) + at(-step)) * (0.5 / (surroundings - lobe));
    if (!(at(0) > least_ratio * background))
        return false;

    // Exact for one tone under Hann's window.
    const double below = std::sqrt(at(-1));
    const double above = std::sqrt(at(1));
    const double bin =
        std::remainder(peak + 2 * (above - below) / (below + 2 * std::sqrt(at(0)) + above), length);
    const bool is_dc = std::abs(bin) < std::max(0.01, 4 * std::sqrt(background / at(0)));
    const auto is_here = [&](const tone_tracker& tone) {
        return std::abs(std::remainder(tone.cycles() * bins_per_spacing - bin, length)) < lobe;
    };
    // A dormant tracker that has not woken to this line is for another one.
    tones.erase(
        std::remove_if(tones.begin(), tones.end(),
                       [&](const auto& tone) { return tone.is_dormant() && is_here(tone); }),
        tones.end());
    const bool is_known = std::any_of(tones.begin(), tones.end(), is_here);
    constexpr double hann_noise_bins = 1.5;
    if (!is_dc && !is_known)
        tones.emplace_back(d_map.fft(), bin / bins_per_spacing,
                           background * bins_per_spacing / hann_noise_bins);
    for (int step = -lobe; step <= lobe; ++step)
        at(step) = float(background);
    return true;
}

void tone_canceller::track(int antenna)
{
    std::vector<tone_tracker>& tones = d_tones[antenna];
    if (tones.empty())
        return;
    cfloat* samples = d_samples.at(antenna, d_done);
    std::copy_n(samples, d_residual.size(), d_residual.begin());
    for (tone_tracker& tone : tones)
        tone.predict(d_residual.data());
    for (tone_tracker& tone : tones) {
        const standing before = tone.state();
        const bool was_dormant = tone.is_dormant();
        tone.correct(d_residual.data(), samples);
        if ((before == tone.state() && (was_dormant || !tone.is_dormant())) ||
            (before == standing::on_trial && tone.state() == standing::lost))
            continue;
        // A new tone may have hidden others, and a lost or silent one may only have jumped.
        d_next_look = std::min(d_next_look, d_done + int64_t(d_window.size() + d_residual.size()));
        if (tone.state() == standing::confirmed)
            note_tones(tones);
    }
    tones.erase(
        std::remove_if(tones.begin(), tones.end(),
                       [](const tone_tracker& tone) { return tone.state() == standing::lost; }),
        tones.end());
}

void tone_canceller::note_tones(const std::vector<tone_tracker>& tones)
{
    int count = 0;
    double strongest = 0;
    for (const tone_tracker& tone : tones) {
        if (tone.state() != standing::confirmed || tone.is_dormant())
            continue;
        ++count;
        if (tone.power() > strongest) {
            strongest = tone.power();
            d_strongest_spacings = std::remainder(tone.cycles(), d_map.fft());
        }
    }
    d_most_tones = std::max(d_most_tones, count);
    d_has_news = true;
}

/// The error of a tone's estimate is narrow, and leaks 1 / (pi d)^2 of itself into a carrier that
/// is d spacings away.
void tone_canceller::add_residual(int antenna, const burst_lock& lock, float snr,
                                  std::vector<float>& noise) const
{
    const int carriers = d_map.carriers();
    for (const tone_tracker& tone : d_tones[antenna]) {
        if (tone.state() != standing::confirmed)
            continue;
        noise.resize(size_t(d_samples.antennas()) * carriers, 1);
        for (int k = 0; k < carriers; ++k) {
            const double place = lock.sense() * d_map.bins()[k] + lock.cfo_spacings;
            const double distance = pi * std::remainder(tone.cycles() - place, d_map.fft());
            noise[size_t(antenna) * carriers + k] +=
                float(tone.noise_gain() * (1 + snr) / std::max(1.0, distance * distance));
        }
    }
}

} // namespace gr::diffmimo
