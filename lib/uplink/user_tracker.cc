// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink/user_tracker.h"

#include "kernels/detection/algebra.h"
#include "kernels/detection/tracking.h"

#include <numeric>
#include <utility>

namespace gr::diffmimo
{

namespace
{

constexpr float least_power = 1e-20F;

double angle_of(std::complex<double> value)
{
    return std::isfinite(std::norm(value)) ? std::arg(value) : 0;
}

} // namespace

user_tracker::user_tracker(const uplink_code& code, int rx_antennas, int carriers)
    : d_code(code), d_carriers(carriers), d_samples(float(rx_antennas) * float(carriers)),
      d_training{lane_matrix(carriers, rx_antennas, code.users),
                 lane_matrix(carriers, rx_antennas, code.users)},
      d_of_users(carriers, code.users, 1), d_of_slots(carriers, code.first_slots(), 1),
      d_sums(code.first_slots()), d_turns(d_sums), d_users(code.users)
{
}

void user_tracker::add_training(int slot, const cfloat* const* antennas)
{
    for (int n = 0; n < d_training[0].rows(); ++n)
        kernels::load_slot(antennas[n], d_carriers, nullptr, n, slot / 2, d_training[slot % 2]);
}

void user_tracker::start(const lane_matrix& reference)
{
    d_total_power = measure_powers(reference);
    read_training();
    shrink_rates();
    for (int user = 0; user < d_code.users; ++user)
        refine_rate(user, reference);
}

void user_tracker::read_training()
{
    const auto sum_products = [&](int first, int second) {
        kernels::column_products(d_training[first], d_training[second], d_of_users);
        kernels::sum_lanes(d_of_users, d_sums.data());
    };
    double rest = 0;
    for (int copy = 0; copy < 2; ++copy) {
        sum_products(copy, copy);
        for (int user = 0; user < d_code.users; ++user)
            rest += d_sums[user].real() / 2;
    }
    sum_products(0, 1);
    for (int user = 0; user < d_code.users; ++user) {
        // Noise alone passes this once in 1e10 rounds.
        d_users[user].heard = std::abs(d_sums[user]) > 4.8F * std::sqrt(d_samples) * power(user);
        d_users[user].rate = angle_of(d_sums[user]);
        rest -= std::abs(d_sums[user]);
    }
    set_noise(rest / (d_samples * float(d_code.users)));
}

/// The next step spans many slots if there are many users, and noise in a first estimate would make
/// it slip a cycle. So each is drawn towards 0 by as much of their spread as noise explains.
void user_tracker::shrink_rates()
{
    const auto variance = [&](int user) {
        return (1 / std::pow(double(signal_share(user)), 2) - 1) / (2 * d_samples);
    };
    double spread = 0;
    int count = 0;
    for (int user = 0; user < d_code.users; ++user) {
        spread += heard(user) ? std::pow(d_users[user].rate, 2) - variance(user) : 0;
        count += heard(user) ? 1 : 0;
    }
    spread = std::max(1e-12, spread / std::max(count, 1));
    for (int user = 0; user < d_code.users; ++user)
        d_users[user].rate *= spread / (spread + variance(user));
}

void user_tracker::refine_rate(int user, const lane_matrix& reference)
{
    const int antennas = d_code.antennas;
    const double first_lag = d_code.training_slots() + user * antennas - (2 * user + 1);
    double& rate = d_users[user].rate;
    std::complex<double> total;
    for (int m = 0; m < antennas; ++m) {
        cfloat sum;
        for (int k = m; k < d_carriers; k += antennas) {
            for (int n = 0; n < reference.rows(); ++n)
                sum += std::conj(d_training[1].get(k, n, user)) *
                       reference.get(k, n, user * antennas + m);
        }
        total += std::complex<double>(sum) * std::polar(1.0, -rate * (first_lag + m));
    }
    rate += angle_of(total) / (first_lag + (antennas - 1) / 2.0);
}

cfloat user_tracker::sum_of_user(int user) const
{
    const auto first = d_sums.begin() + user * d_code.antennas;
    return std::accumulate(first, first + d_code.antennas, cfloat()) /
           (d_samples * float(d_code.antennas));
}

double user_tracker::measure_powers(const lane_matrix& slots)
{
    kernels::column_products(slots, slots, d_of_slots);
    kernels::sum_lanes(d_of_slots, d_sums.data());
    double total = 0;
    for (int user = 0; user < d_code.users; ++user)
        total += d_users[user].power = std::max(least_power, sum_of_user(user).real());
    return total;
}

/// A difference of sums in single precision means nothing more than 60 dB down.
void user_tracker::set_noise(double variance)
{
    d_noise = float(std::max(1e-6 * d_total_power / d_code.users, variance));
}

const cfloat* user_tracker::follow(const lane_matrix& now, const lane_matrix& products, int gap)
{
    constexpr double rate_gain = 0.5;
    const auto set_turn = [&](int user, double angle) {
        std::fill_n(d_turns.begin() + user * d_code.antennas, d_code.antennas,
                    cfloat(std::polar(1.0, -angle)));
    };
    const double before = std::exchange(d_total_power, measure_powers(now));
    for (int user = 0; user < d_code.users; ++user)
        set_turn(user, d_users[user].rate * gap);
    kernels::scale_rows(products, d_turns.data(), 0, d_of_slots);
    kernels::strip_points(d_of_slots, d_code.first.points, d_of_slots);
    kernels::sum_lanes(d_of_slots, d_sums.data());

    double rest = (before + d_total_power) / 2;
    for (int user = 0; user < d_code.users; ++user) {
        const double miss = angle_of(sum_of_user(user));
        set_turn(user, d_users[user].rate * gap + miss);
        d_users[user].rate += rate_gain * miss / gap;
        rest -= std::abs(sum_of_user(user));
    }
    set_noise(rest / d_code.users);
    return d_turns.data();
}

} // namespace gr::diffmimo
