// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink/uplink_detector.h"

#include "kernels/detection/soft_bits.h"

#include "kernels/detection/algebra.h"
#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

uplink_detector::uplink_detector(const uplink_code& code, int rx_antennas, int carriers, bool mmse)
    : d_code(code), d_carriers(carriers), d_mmse(mmse), d_tracker(code, rx_antennas, carriers),
      d_first(carriers, rx_antennas, code.first_slots()), d_last_first(d_first),
      d_received(carriers, rx_antennas, 1), d_column(carriers, code.first_slots(), 1),
      d_other_column(d_column), d_correlations(carriers, code.first_slots(), code.second.symbols),
      d_gram(carriers, code.first_slots(), mmse ? code.first_slots() : 0), d_inverse(d_gram),
      d_energies(carriers, code.antennas, code.first_slots()), d_ridge(code.first_slots()),
      d_factors(code.first_slots(), 1), d_bits(code.users, planes(carriers, code.round_bits()))
{
}

void uplink_detector::load(const cfloat* const* antennas, int column, lane_matrix& slots) const
{
    for (int n = 0; n < slots.rows(); ++n)
        kernels::load_slot(antennas[n], d_carriers, nullptr, n, column, slots);
}

void uplink_detector::add_slot(int slot, const cfloat* const* antennas, const lane_matrix* known)
{
    if (slot < d_code.training_slots())
        return d_tracker.add_training(slot, antennas);
    if (slot < d_code.reference_slots()) {
        load(antennas, slot - d_code.training_slots(), d_first);
        if (slot + 1 == d_code.reference_slots())
            d_tracker.start(d_first);
        return;
    }
    const int block = (slot - d_code.reference_slots()) / d_code.block_slots();
    const int place = (slot - d_code.reference_slots()) % d_code.block_slots();
    if (place == 0)
        std::swap(d_first, d_last_first);
    if (place < d_code.first_slots()) {
        load(antennas, place, d_first);
        if (place + 1 == d_code.first_slots())
            decide_first(block);
        return;
    }
    const int shared = place - d_code.first_slots();
    if (shared == 0 && d_mmse)
        build_filter();
    load(antennas, 0, d_received);
    filter(shared, known != nullptr ? *known : d_first);
    if ((shared + 1) % d_code.second.symbols == 0)
        decide_second(block * d_code.block_bits() + d_code.first_bits() +
                      shared / d_code.second.symbols * d_code.second.bits());
}

/// Eq. 38.
void uplink_detector::decide_first(int block)
{
    kernels::column_products(d_last_first, d_first, d_column);
    const cfloat* turns = d_tracker.follow(
        d_first, d_column, block == 0 ? d_code.first_slots() : d_code.block_slots());
    if (d_mmse)
        kernels::scale_rows(d_column, turns, 0, d_column);
    for (int row = 0; row < d_code.first_slots(); ++row) {
        const int user = row / d_code.antennas;
        const float share = d_tracker.signal_share(user);
        const float scale = share / ((1 + share) * d_tracker.noise_variance());
        kernels::pattern_bits(d_code.first, {d_column, row, nullptr, scale},
                              block * d_code.block_bits() +
                                  row % d_code.antennas * d_code.first.bits(),
                              d_bits[user]);
    }
}

/// The best estimate of a user's channel is its columns of G times its share of signal, and each
/// antenna has 1 / M of the power. So a user that is silent takes no freedom from the filter.
void uplink_detector::build_filter()
{
    // Keeps the inverse within reach of single precision, and limits cancellation to 50 dB.
    constexpr float least_ridge = 1e-5F;
    float shares = 1;
    float strongest = 0;
    for (int user = 0; user < d_code.users; ++user) {
        shares += d_tracker.signal_share(user);
        strongest = std::max(strongest, d_tracker.power(user));
    }
    d_shared_noise = shares * d_tracker.noise_variance();
    const float ridge = std::max(float(d_code.antennas) * d_shared_noise,
                                 least_ridge * strongest * float(d_first.rows()));
    for (int row = 0; row < d_code.first_slots(); ++row)
        d_ridge[row] = ridge / std::pow(d_tracker.signal_share(row / d_code.antennas), 2.0F);
    kernels::gram_matrix(d_first, d_ridge.data(), d_gram);
    kernels::invert_blocks(d_gram, d_inverse);
    kernels::invert_blocks(d_inverse, d_energies);
}

void uplink_detector::filter(int slot, const lane_matrix& gains)
{
    kernels::adjoint_product(gains, d_received, d_column);
    if (d_mmse) {
        kernels::adjoint_product(d_inverse, d_column, d_other_column);
        kernels::adjoint_product(d_energies, d_other_column, d_column);
        for (int row = 0; row < d_code.first_slots(); ++row) {
            const int user = row / d_code.antennas;
            const int age = d_code.first_slots() + slot - row;
            d_factors[row] = std::polar(1 / d_tracker.signal_share(user),
                                        float(-d_tracker.radians_per_slot(user) * age));
        }
    }
    kernels::scale_rows(d_column, d_factors.data(), slot % d_code.second.symbols, d_correlations);
}

void uplink_detector::decide_second(int first_bit)
{
    for (int user = 0; user < d_code.users; ++user) {
        const float scale = std::pow(d_tracker.signal_share(user), 2.0F) / d_shared_noise;
        kernels::pattern_bits(
            d_code.second,
            {d_correlations, user * d_code.antennas, d_mmse ? &d_energies : nullptr, scale},
            first_bit, d_bits[user]);
    }
}

void uplink_detector::read_bits(int user, float* bits) const
{
    kernels::write_by_lane(d_bits[user], d_carriers, bits);
    for (int bit = 0; bit < d_carriers * d_code.round_bits() && !d_mmse; ++bit)
        bits[bit] = bits[bit] > 0 ? 1 : -1;
}

} // namespace gr::diffmimo
