// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/channel_tracker.h"

#include "kernels/detection/lane_statistics.h"
#include "kernels/words.h"

namespace gr::diffmimo
{

namespace
{

bool is_erasure(const cfloat* carriers, int count)
{
    return std::all_of(carriers, carriers + count, [](cfloat value) { return value == cfloat(); });
}

void clear_row(lane_matrix& values, int row)
{
    for (int tile = 0; tile < values.tiles(); ++tile) {
        for (int column = 0; column < values.columns(); ++column)
            std::fill_n(&values.at(values.real_plane(row, column), tile * tile_lanes),
                        2 * tile_lanes, 0.0F);
    }
}

} // namespace

channel_tracker::channel_tracker(const detector_setup& setup)
    : d_book(setup.book), d_lanes(setup.carriers()), d_team(d_lanes, setup.threads),
      d_decider((d_book.cyclic ? make_cyclic_decider
                               : make_general_decider)(d_book, setup.rx_antennas, d_lanes, d_team)),
      d_estimate(d_lanes, setup.rx_antennas, d_book.tx_antennas()), d_last_estimate(d_estimate),
      d_erased(setup.rx_antennas), d_reference_received(d_lanes, setup.rx_antennas, 1),
      d_reference_sent(d_lanes, d_book.tx_antennas(), 1),
      d_received(d_lanes, setup.rx_antennas, d_book.slots()),
      d_decided(d_lanes, d_book.tx_antennas(), d_book.slots()),
      d_fit(d_lanes, setup.rx_antennas, d_book.slots()), d_columns(lane_values<int32_t>(d_lanes)),
      d_unit_gain(lane_values(d_lanes, 1.0F)), d_normalised_residual(lane_values<float>(d_lanes)),
      d_gain(d_normalised_residual)
{
}

void channel_tracker::add_reference(int slot, slot_data antennas, const lane_matrix* turn)
{
    if (slot == 0) {
        std::swap(d_estimate, d_last_estimate);
        d_estimate.fill(0);
        d_decider->restart();
    }
    for (int n = 0; n < d_estimate.rows(); ++n)
        kernels::load_slot(antennas[n], d_lanes, turn, n, 0, d_reference_received);
    d_book.reference_columns(slot, d_columns);
    for (int n = 0; n < d_estimate.rows(); ++n) {
        if (is_erasure(antennas[n], d_lanes))
            predict_reference(n);
    }
    // From this many antennas, a lane at a time is faster than SIMD over all of G.
    constexpr int least_sparse_antennas = 8;
    if (d_book.reference.nonzeros == 1 && d_estimate.columns() >= least_sparse_antennas)
        return add_sparse_reference();
    kernels::spread_words(d_book.reference, d_columns.data(), d_reference_sent);
    d_team.run([&](lane_part part) {
        kernels::update_estimate(d_reference_received, d_reference_sent, d_unit_gain.data(),
                                 d_estimate, part);
    });
}

void channel_tracker::predict_reference(int antenna)
{
    for (int lane = 0; lane < d_lanes; ++lane) {
        cfloat sum;
        const word_table::entry* sent = d_book.reference.column(d_columns[lane], 0);
        for (int p = 0; p < d_book.reference.nonzeros; ++p)
            sum += d_last_estimate.get(lane, antenna, sent[p].row) * sent[p].value;
        d_reference_received.set(lane, antenna, 0, sum);
    }
}

/// Each carrier sounds one antenna, so only that column of G changes.
void channel_tracker::add_sparse_reference()
{
    for (int lane = 0; lane < d_lanes; ++lane) {
        const auto [m, value] = *d_book.reference.column(d_columns[lane], 0);
        for (int n = 0; n < d_estimate.rows(); ++n)
            d_estimate.set(lane, n, m,
                           d_estimate.get(lane, n, m) +
                               d_reference_received.get(lane, n, 0) * std::conj(value));
    }
}

void channel_tracker::add_data(int slot, slot_data antennas, const lane_matrix* turn)
{
    d_erased_count = 0;
    for (int n = 0; n < d_estimate.rows(); ++n) {
        kernels::load_slot(antennas[n], d_lanes, turn, n, slot, d_received);
        d_erased[n] = (slot > 0 && d_erased[n]) || is_erasure(antennas[n], d_lanes);
        d_erased_count += d_erased[n] ? 1 : 0;
    }
}

void channel_tracker::decide()
{
    if (d_erased_count > 0) {
        d_masked = d_estimate;
        for (int n = 0; n < d_estimate.rows(); ++n) {
            if (d_erased[n]) {
                clear_row(d_masked, n);
                clear_row(d_received, n);
            }
        }
    }
    const lane_matrix& estimate = used_estimate();
    d_decider->decide(estimate, d_received, d_decided);
    d_team.run(
        [&](lane_part part) { kernels::fit_word(estimate, d_received, d_decided, d_fit, part); });
}

void channel_tracker::fit_to(const int32_t* states)
{
    kernels::spread_words(d_book.words, states, d_decided);
    kernels::fit_word(d_estimate, d_received, d_decided, d_fit);
}

void channel_tracker::skip_word()
{
    d_masked = d_estimate;
    d_masked.fill(0);
    d_decider->decide(d_masked, d_received, d_decided);
}

float* channel_tracker::normalised_residual(float noise_energy)
{
    const float* energy = d_fit.residual_energy.data();
    std::transform(energy, energy + d_lanes, d_normalised_residual.begin(),
                   [scale = 1 / noise_energy](float value) { return value * scale; });
    return d_normalised_residual.data();
}

float channel_tracker::update(alpha_rule& rule, const float* residual)
{
    float* alpha = d_gain.data();
    rule.choose(residual, alpha);
    const float mean_alpha = kernels::capped_mean(alpha, d_lanes, 1);
    std::transform(alpha, alpha + d_lanes, d_gain.begin(), [](float value) { return 1 - value; });
    add_step(d_gain.data(), d_estimate);
    return mean_alpha;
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
