// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/tap_tracker.h"

namespace gr::diffmimo
{

tap_tracker::tap_tracker(const std::vector<int>& bins, int rx_antennas, int tx_antennas,
                         int word_slots)
    : d_delays(bins), d_rx_antennas(rx_antennas),
      d_words_per_look(float(tx_antennas) / float(word_slots)),
      d_filters(d_delays.taps(), rx_antennas * tx_antennas, d_words_per_look),
      d_state(d_delays.taps(), rx_antennas * tx_antennas, kernels::tap_state::count),
      d_steps(int(bins.size()), rx_antennas, tx_antennas), d_measured(d_steps),
      d_sums(d_delays.taps(), kernels::tap_sum::count)
{
}

/// Expectation-maximisation. The missing data are the bins beyond the band, and what the weights
/// leave out.
void tap_tracker::acquire(lane_matrix& gains, float variance, const float* weights)
{
    constexpr int rounds = 8;
    const float scale = 1 / float(d_delays.taps());
    std::swap(d_measured, gains);
    gains.fill(0);
    d_state.fill(0);
    for (int round = 0; round < rounds; ++round) {
        kernels::weigh_difference(d_measured, gains, weights, d_steps);
        d_sums.fill(0);
        for (int link = 0; link < d_state.rows(); ++link) {
            kernels::add_to_taps(
                d_delays.to_taps(d_steps, link % d_rx_antennas, link / d_rx_antennas), scale, link,
                d_state, d_sums);
        }
        d_filters.start_frame(d_sums, variance * scale);
        for (int link = 0; link < d_state.rows(); ++link) {
            kernels::shrink_taps(d_filters.steps(), link, d_state, d_delays.tap_buffer());
            d_delays.to_carriers(gains, link % d_rx_antennas, link / d_rx_antennas);
        }
    }
    d_steps.fill(0);
    d_words = 0;
    d_variance_sum = 0;
}

void tap_tracker::end_word(float variance, lane_matrix& gains)
{
    d_variance_sum += variance;
    if (++d_words < d_filters.span())
        return;
    update(d_variance_sum / float(d_words), gains);
    d_steps.fill(0);
    d_words = 0;
    d_variance_sum = 0;
}

void tap_tracker::update(float variance, lane_matrix& gains)
{
    const float noise = variance * step_scale();
    d_filters.plan_step(noise);
    d_sums.fill(0);

    for (int link = 0; link < d_state.rows(); ++link) {
        const int row = link % d_rx_antennas;
        const int column = link / d_rx_antennas;
        kernels::track_taps(d_delays.to_taps(d_steps, row, column), d_filters.steps(), link,
                            d_state, d_delays.tap_buffer(), d_sums);
        d_delays.to_carriers(gains, row, column);
    }
    d_filters.learn(d_sums, noise);
}

} // namespace gr::diffmimo
