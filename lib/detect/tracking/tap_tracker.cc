// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/tap_tracker.h"

namespace gr::diffmimo
{

tap_tracker::tap_tracker(const std::vector<int>& bins, int rx_antennas, int tx_antennas,
                         int word_slots)
    : d_delays(bins), d_rx_antennas(rx_antennas),
      d_sounding_words(float(tx_antennas) / float(word_slots)),
      d_filters(d_delays.taps(), rx_antennas * tx_antennas, d_sounding_words),
      d_state(d_delays.taps(), rx_antennas * tx_antennas, kernels::tap_state::count),
      d_innovations(int(bins.size()), rx_antennas, tx_antennas), d_measured(d_innovations),
      d_sums(d_delays.taps(), kernels::tap_sum::count)
{
}

/// Expectation-maximisation. The missing data are the bins beyond the band, and what the weights
/// leave out.
void tap_tracker::acquire(lane_matrix& estimate, float variance, const float* weights)
{
    // Each costs as much as an update. Half as many give up to 8 % more errors; more gain little.
    constexpr int em_rounds = 8;
    const float scale = 1 / float(d_delays.taps());
    std::swap(d_measured, estimate);
    estimate.fill(0);
    d_state.fill(0);
    for (int round = 0; round < em_rounds; ++round) {
        kernels::weigh_difference(d_measured, estimate, weights, d_innovations);
        d_sums.fill(0);
        for (int link = 0; link < d_state.rows(); ++link) {
            kernels::add_to_taps(
                d_delays.to_taps(d_innovations, link % d_rx_antennas, link / d_rx_antennas), scale,
                link, d_state, d_sums);
        }
        d_filters.start_frame(d_sums, variance * scale);
        for (int link = 0; link < d_state.rows(); ++link) {
            kernels::shrink_taps(d_filters.gains(), link, d_state, d_delays.tap_buffer());
            d_delays.to_carriers(estimate, link % d_rx_antennas, link / d_rx_antennas);
        }
    }
    d_innovations.fill(0);
    d_words = 0;
    d_variance_sum = 0;
}

void tap_tracker::end_word(float variance, lane_matrix& estimate)
{
    d_variance_sum += variance;
    if (++d_words < d_filters.interval())
        return;
    update(d_variance_sum / float(d_words), estimate);
    d_innovations.fill(0);
    d_words = 0;
    d_variance_sum = 0;
}

void tap_tracker::update(float variance, lane_matrix& estimate)
{
    const float noise = variance * innovation_scale();
    d_filters.compute_gains(noise);
    d_sums.fill(0);

    for (int link = 0; link < d_state.rows(); ++link) {
        const int row = link % d_rx_antennas;
        const int column = link / d_rx_antennas;
        kernels::track_taps(d_delays.to_taps(d_innovations, row, column), d_filters.gains(), link,
                            d_state, d_delays.tap_buffer(), d_sums);
        d_delays.to_carriers(estimate, row, column);
    }
    d_filters.adapt(d_sums, noise);
}

} // namespace gr::diffmimo
