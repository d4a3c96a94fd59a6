// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/channel_tracker.h"

namespace gr::diffmimo
{

namespace
{

/// Writes out each lane's word in full.
template <class WordOfLane>
void spread_words(const word_table& table, int lanes, WordOfLane word_of, lane_matrix& words)
{
    words.fill(0);
    const int columns = table.columns;
    const int nonzeros = table.nonzeros;
    for (int lane = 0; lane < lanes; ++lane) {
        const word_table::entry* entry = table.column(word_of(lane), 0);
        float* first = &words.at(0, lane);
        for (int t = 0; t < columns; ++t) {
            for (int p = 0; p < nonzeros; ++p, ++entry) {
                float* real = first + words.real_plane(entry->row, t) * tile_lanes;
                real[0] += entry->value.real();
                real[tile_lanes] += entry->value.imag();
            }
        }
    }
}

} // namespace

channel_tracker::channel_tracker(const codebook& book, int rx_antennas, int lanes)
    : d_book(book), d_lanes(lanes), d_estimate(lanes, rx_antennas, book.tx_antennas()),
      d_reference_received(lanes, rx_antennas, 1), d_reference_sent(lanes, book.tx_antennas(), 1),
      d_received(lanes, rx_antennas, book.slots()),
      d_decided(lanes, book.tx_antennas(), book.slots()), d_metrics(lanes, book.size()),
      d_fit(lanes, rx_antennas, book.slots()), d_state(lane_values<int32_t>(lanes)),
      d_previous_state(d_state), d_unit_gain(lane_values(lanes, 1.0F))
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
    const auto column_of = [&](int lane) { return d_book.reference_column(slot, lane); };
    spread_words(d_book.reference, d_lanes, column_of, d_reference_sent);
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
    kernels::search_words(d_estimate, d_received, d_book.words, d_metrics, d_state.data());
    spread_words(
        d_book.words, d_lanes, [&](int lane) { return d_state[lane]; }, d_decided);
    kernels::fit_word(d_estimate, d_received, d_decided, d_fit);
}

void channel_tracker::update(const float* gain)
{
    kernels::update_estimate(d_fit.residual, d_decided, gain, d_estimate);
}

} // namespace gr::diffmimo
