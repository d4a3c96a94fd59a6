// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_scanner.h"

#include <boost/math/special_functions/gamma.hpp>

namespace gr::diffmimo
{

namespace
{

constexpr int sums_per_antenna = 3;

/// On noise an antenna's score is exponential with mean 1 / (2 fft), and the sum is gamma
/// distributed. A false candidate costs only a look at the header, so the level is set low.
float threshold(int fft, int antennas)
{
    constexpr double false_alarms_per_block = 3e-4;
    const double level =
        boost::math::gamma_q_inv(double(antennas), false_alarms_per_block) / (2 * fft);
    return float(std::min(level, 0.5 * antennas));
}

} // namespace

preamble_scanner::preamble_scanner(const carrier_map& map, int antennas)
    : d_block(map.fft() / kernels::blocks_per_period),
      d_flip_end(2 * map.slot_samples() + map.fft()), d_threshold(threshold(map.fft(), antennas)),
      d_row(kernels::scan_history + sample_history::most_appended / d_block + 1 + tile_lanes),
      d_sums(size_t(antennas) * sums_per_antenna * d_row), d_scores(d_row)
{
}

void preamble_scanner::score(const sample_history& samples, int blocks)
{
    std::fill_n(d_scores.begin(), blocks + tile_lanes, 0.0F);
    for (int n = 0; n < samples.antennas(); ++n) {
        float* rows = &d_sums[size_t(n) * sums_per_antenna * d_row];
        float* fresh = rows + kernels::scan_history;
        const kernels::block_sums sums{fresh, fresh + d_row, fresh + 2 * d_row};
        kernels::sum_blocks(samples.at(n, d_next_block * d_block), d_block, blocks, sums);
        kernels::flip_scores(sums, blocks, d_scores.data());
        for (int row = 0; row < sums_per_antenna; ++row, rows += d_row)
            std::copy(rows + blocks, rows + blocks + kernels::scan_history, rows);
    }
}

void preamble_scanner::scan(const sample_history& samples, std::deque<candidate>& found)
{
    const int blocks = int(samples.end() / d_block - d_next_block);
    if (blocks == 0)
        return;
    score(samples, blocks);
    for (int b = 0; b < blocks; ++b, ++d_next_block) {
        if (d_scores[b] > std::max(d_threshold, d_peak_score)) {
            d_peak_score = d_scores[b];
            d_peak_block = d_next_block;
        } else if (d_peak_score > 0 && d_next_block - d_peak_block >= horizon_blocks) {
            found.push_back({(d_peak_block + 1) * d_block - d_flip_end, d_peak_score});
            d_peak_score = 0;
        }
    }
}

} // namespace gr::diffmimo
