// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_scanner.h"

#include <boost/math/special_functions/gamma.hpp>

#include <utility>

namespace gr::diffmimo
{

namespace
{

constexpr int sums_per_antenna = 3;

/// On noise an antenna's score is exponential with mean 1 / (2 fft), and the sum is gamma
/// distributed. A false candidate costs only a look at the header, so the level is set low.
float short_threshold(int fft, int antennas)
{
    constexpr double false_alarms_per_block = 3e-4;
    const double level =
        boost::math::gamma_q_inv(double(antennas), false_alarms_per_block) / (2 * fft);
    return float(std::min(level, 0.5 * antennas));
}

/// On noise the sturdy score is exponential, and passes this many means in 1 block of 10,000.
constexpr float sturdy_threshold_in_means = 9.2F;

constexpr int blocks_per_update = 16;

} // namespace

preamble_scanner::preamble_scanner(const burst_format& format, int antennas)
    : d_block(format.map().fft() / kernels::blocks_per_period),
      d_row(kernels::scan_history + sample_history::most_appended / d_block + 1 + tile_lanes),
      d_sums(size_t(antennas) * sums_per_antenna * d_row)
{
    const carrier_map& map = format.map();
    d_short.last_flip = format.lead(false).flips().back().from + map.fft();
    d_short.horizon = horizon(format, false) / d_block;
    d_short.threshold = short_threshold(map.fft(), antennas);
    d_short.scores.resize(d_row);

    const lead_format& lead = format.lead(true);
    const auto flips = int(lead.flips().size());
    const float weight = 1 / (float(flips) * std::sqrt(float(antennas)));
    for (const lead_format::flip& flip : lead.flips())
        d_taps.push_back(
            {(lead.flips().back().from - flip.from + d_block / 2) / d_block, weight * flip.sign});
    d_coefficients.resize(size_t{2} * antennas * (d_taps[0].blocks_ago + d_row));
    d_matches.resize(size_t{3} * d_row);
    // With a threshold that is ln N means higher, the N antennas alone are as often wrong as their
    // sum.
    d_lone_weight = float(antennas / (1 + std::log(antennas) / sturdy_threshold_in_means));
    // Each block's mean is taken out, which costs a period four degrees of freedom.
    d_background = d_white_score = 1 / float(flips * (map.fft() - kernels::blocks_per_period));
    d_sturdy.last_flip = lead.flips().back().from + map.fft();
    d_sturdy.horizon = horizon(format, true) / d_block;
    d_sturdy.threshold = sturdy_threshold_in_means * d_white_score;
    d_sturdy.scores.resize(d_row);
}

int preamble_scanner::horizon(const burst_format& format, bool sturdy)
{
    if (!sturdy)
        return 2 * format.map().fft();
    // The search must not hold up a burst that is all lead.
    const lead_format& lead = format.lead(true);
    return std::min(lead.sign_slots() - 1, lead.slots() - lead.sign_slots()) *
           format.map().slot_samples();
}

void preamble_scanner::score(const sample_history& samples, int blocks)
{
    const int kept = d_taps[0].blocks_ago;
    const kernels::pattern_matches matches{d_matches.data(), &d_matches[d_row],
                                           &d_matches[size_t{2} * d_row]};
    for (float* row : {d_short.scores.data(), matches.real, matches.imag, matches.largest})
        std::fill_n(row, blocks + tile_lanes, 0.0F);
    for (int n = 0; n < samples.antennas(); ++n) {
        float* rows = &d_sums[size_t(n) * sums_per_antenna * d_row];
        float* fresh = rows + kernels::scan_history;
        const kernels::block_sums sums{fresh, fresh + d_row, fresh + 2 * d_row};
        float* real = &d_coefficients[size_t{2} * n * (kept + d_row) + kept];
        float* imag = real + kept + d_row;
        kernels::sum_blocks(samples.at(n, d_next_block * d_block), d_block, blocks, sums);
        kernels::flip_scores(sums, blocks, d_short.scores.data(), real, imag);
        kernels::match_pattern(real, imag, d_taps, blocks, matches);
        for (int row = 0; row < sums_per_antenna; ++row, rows += d_row)
            std::copy(rows + blocks, rows + blocks + kernels::scan_history, rows);
        for (float* part : {real, imag})
            std::copy(part + blocks - kept, part + blocks, part - kept);
    }
    // Under the threshold a lone score would only raise the background.
    const float least_lone = sturdy_threshold_in_means * d_white_score;
    const float lone_weight = d_lone_weight;
    float* scores = d_sturdy.scores.data();
    for (int b = 0; b < blocks; ++b) {
        const float lone = lone_weight * matches.largest[b];
        scores[b] = std::max(matches.real[b] * matches.real[b] + matches.imag[b] * matches.imag[b],
                             lone > least_lone ? lone : 0);
    }
}

/// Over the scores [from, to), where score 0 is that of block `first`.
void preamble_scanner::follow_peak(peak_search& peaks, int64_t first, int from, int to) const
{
    const float* scores = peaks.scores.data();
    const auto is_high = [level = peaks.threshold](float score) { return score > level; };
    if (peaks.peak_score == 0 && std::count_if(scores + from, scores + to, is_high) == 0)
        return;
    for (int b = from; b < to; ++b) {
        if (is_high(scores[b]) && scores[b] > peaks.peak_score) {
            peaks.peak_score = scores[b];
            peaks.peak_block = first + b;
        } else if (peaks.peak_score > 0 && first + b - peaks.peak_block >= peaks.horizon) {
            peaks.found.push_back(
                {(peaks.peak_block + 1) * d_block - peaks.last_flip, peaks.peak_score});
            peaks.peak_score = 0;
        }
    }
}

/// Keeps the false-alarm rate constant under a signal that is narrow, or alike on all antennas.
void preamble_scanner::follow_background(float score)
{
    constexpr float memory_updates = 48;
    // On white noise the mean scatters by a tenth, and that must not cost sensitivity.
    constexpr float allowance = 0.7F;
    d_background += (std::min(score, d_sturdy.threshold) - d_background) * (1 / memory_updates);
    d_sturdy.threshold =
        sturdy_threshold_in_means * std::max(d_white_score, allowance * d_background);
}

void preamble_scanner::scan(const sample_history& samples, int64_t end)
{
    const int blocks = int(end / d_block - d_next_block);
    if (blocks == 0)
        return;
    score(samples, blocks);
    const int64_t first = std::exchange(d_next_block, d_next_block + blocks);
    follow_peak(d_short, first, 0, blocks);
    for (int from = 0, to = 0; from < blocks; from = to) {
        const int left = blocks_per_update - int((first + from) % blocks_per_update);
        to = std::min(blocks, from + left);
        follow_peak(d_sturdy, first, from, to);
        // A preamble's own sidelobes are no background.
        if (to == from + left && d_sturdy.peak_score == 0)
            follow_background(d_sturdy.scores[to - 1]);
    }
}

} // namespace gr::diffmimo
