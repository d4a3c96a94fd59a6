// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/channel_tracker.h"

#include "kernels/words.h"

namespace gr::diffmimo
{

channel_tracker::channel_tracker(const codebook& book, int rx_antennas, int lanes)
    : d_book(book), d_lanes(lanes), d_search(book, rx_antennas),
      d_estimate(lanes, rx_antennas, book.tx_antennas()),
      d_reference_received(lanes, rx_antennas, 1), d_reference_sent(lanes, book.tx_antennas(), 1),
      d_received(lanes, rx_antennas, book.slots()),
      d_decided(lanes, book.tx_antennas(), book.slots()), d_metrics(lanes, book.size()),
      d_fit(lanes, rx_antennas, book.slots()), d_state(lane_values<int32_t>(lanes)),
      d_previous_state(d_state), d_columns(d_state), d_unit_gain(lane_values(lanes, 1.0F))
{
}

void channel_tracker::add_reference(int slot, const cfloat* const* antennas,
                                    const lane_matrix* turn)
{
    if (slot == 0) {
        d_estimate.fill(0);
        std::fill(d_state.begin(), d_state.end(), 0);
    }
    for (int n = 0; n < d_estimate.rows(); ++n)
        kernels::load_slot(antennas[n], d_lanes, turn, n, 0, d_reference_received);
    d_book.reference_columns(slot, d_columns);
    kernels::spread_words(d_book.reference, d_columns.data(), d_reference_sent);
    kernels::update_estimate(d_reference_received, d_reference_sent, d_unit_gain.data(),
                             d_estimate);
}

void channel_tracker::add_data(int slot, const cfloat* const* antennas, const lane_matrix* turn)
{
    for (int n = 0; n < d_estimate.rows(); ++n)
        kernels::load_slot(antennas[n], d_lanes, turn, n, slot, d_received);
}

void channel_tracker::decide()
{
    d_state.swap(d_previous_state);
    d_search.run(d_estimate, d_received, d_metrics, d_state.data());
    kernels::spread_words(d_book.words, d_state.data(), d_decided);
    kernels::fit_word(d_estimate, d_received, d_decided, d_fit);
}

void channel_tracker::read_labels(int32_t* labels) const
{
    const int32_t* label_of_word = d_book.label_of_word.data();
    const int32_t wrap = d_book.size() - 1;
    for (int lane = 0, lanes = d_lanes; lane < lanes; ++lane)
        labels[lane] = label_of_word[(d_state[lane] - d_previous_state[lane]) & wrap];
}

void channel_tracker::update(const float* gain)
{
    kernels::update_estimate(d_fit.residual, d_decided, gain, d_estimate);
}

} // namespace gr::diffmimo
