// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "uplink/uplink_code.h"

namespace gr::diffmimo
{

/// Measures each user's power and frequency offset, and the noise, over all carriers together.
///
/// The data of a first sub-block show an offset only to within a PSK step in a whole block. So it
/// is found first between a user's two training slots, then between those and the reference, and
/// only then followed from block to block.
class user_tracker
{
public:
    /// `code` must outlive the tracker.
    user_tracker(const uplink_code& code, int rx_antennas, int carriers);

    void add_training(int slot, const cfloat* const* antennas);

    /// Takes the N x (users M) slots of the reference.
    void start(const lane_matrix& reference);

    /// Takes a first sub-block, and its products with the one `gap` slots before. Returns what
    /// takes each user's turn since then out of them.
    const cfloat* follow(const lane_matrix& now, const lane_matrix& products, int gap);

    bool heard(int user) const { return d_users[user].heard; }
    double radians_per_slot(int user) const { return d_users[user].rate; }
    float power(int user) const { return d_users[user].power; }

    /// Of a carrier at an antenna. It takes in what the channel changes by in a block.
    float noise_variance() const { return d_noise; }

    /// How much of what is heard in a user's own slots is signal.
    float signal_share(int user) const { return std::max(0.01F, 1 - d_noise / power(user)); }

private:
    struct user_state {
        bool heard = false;
        double rate = 0;
        float power = 0; ///< noise included
    };

    void read_training();
    void shrink_rates();
    void refine_rate(int user, const lane_matrix& reference);

    /// Returns the sum over users of their mean power.
    double measure_powers(const lane_matrix& slots);
    void set_noise(double variance);
    cfloat sum_of_user(int user) const;

    const uplink_code& d_code;
    int d_carriers;
    float d_samples; ///< in a slot
    std::array<lane_matrix, 2> d_training;
    lane_matrix d_of_users;
    lane_matrix d_of_slots;
    std::vector<cfloat> d_sums;
    std::vector<cfloat> d_turns;
    std::vector<user_state> d_users;
    double d_total_power = 0;
    float d_noise = 1;
};

} // namespace gr::diffmimo
