// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/channel_tracker.h"

#include "kernels/words.h"

namespace gr::diffmimo
{

channel_tracker::channel_tracker(const codebook& book, int rx_antennas, int lanes, int threads)
    : d_book(book), d_lanes(lanes), d_team(lanes, threads),
      d_decider((book.cyclic ? make_cyclic_decider : make_general_decider)(book, rx_antennas, lanes,
                                                                           d_team)),
      d_estimate(lanes, rx_antennas, book.tx_antennas()),
      d_reference_received(lanes, rx_antennas, 1), d_reference_sent(lanes, book.tx_antennas(), 1),
      d_received(lanes, rx_antennas, book.slots()),
      d_decided(lanes, book.tx_antennas(), book.slots()), d_fit(lanes, rx_antennas, book.slots()),
      d_columns(lane_values<int32_t>(lanes)), d_unit_gain(lane_values(lanes, 1.0F))
{
}

void channel_tracker::add_reference(int slot, const cfloat* const* antennas,
                                    const lane_matrix* turn)
{
    if (slot == 0) {
        d_estimate.fill(0);
        d_decider->restart();
    }
    for (int n = 0; n < d_estimate.rows(); ++n)
        kernels::load_slot(antennas[n], d_lanes, turn, n, 0, d_reference_received);
    d_book.reference_columns(slot, d_columns);
    kernels::spread_words(d_book.reference, d_columns.data(), d_reference_sent);
    d_team.run([&](lane_part part) {
        kernels::update_estimate(d_reference_received, d_reference_sent, d_unit_gain.data(),
                                 d_estimate, part);
    });
}

void channel_tracker::add_data(int slot, const cfloat* const* antennas, const lane_matrix* turn)
{
    for (int n = 0; n < d_estimate.rows(); ++n)
        kernels::load_slot(antennas[n], d_lanes, turn, n, slot, d_received);
}

void channel_tracker::decide()
{
    d_decider->decide(d_estimate, d_received, d_decided);
    d_team.run(
        [&](lane_part part) { kernels::fit_word(d_estimate, d_received, d_decided, d_fit, part); });
}

void channel_tracker::add_step(const float* gain, lane_matrix& sum)
{
    const lane_matrix* dual = d_decider->dual();
    d_team.run([&](lane_part part) {
        kernels::update_estimate(d_fit.residual, dual != nullptr ? *dual : d_decided, gain, sum,
                                 part);
    });
}

} // namespace gr::diffmimo
