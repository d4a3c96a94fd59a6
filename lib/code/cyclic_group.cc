// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/cyclic_group.h"

#include "kernels/planes.h"

#include <cmath>
#include <limits>

namespace gr::diffmimo
{

namespace
{

/// For each phase step, its share of a word's log diversity product or of its squared distance.
std::vector<double> merit_of_steps(int order, bool square)
{
    std::vector<double> merit(order);
    for (int step = 0; step < order; ++step) {
        const double sine = std::sin(pi * step / order);
        merit[step] = square ? std::log(sine) : 4 * sine * sine;
    }
    return merit;
}

/// The lowest mean merit over all words but the identity. Stops once it is below `give_up`.
double worst_word(const std::vector<double>& merit, const std::vector<int>& factors, double give_up)
{
    const size_t order = merit.size();
    double worst = std::numeric_limits<double>::infinity();
    for (size_t word = 1; word <= order / 2 && worst >= give_up; ++word) {
        double sum = 0;
        for (const int factor : factors)
            sum += merit[word * factor % order];
        worst = std::min(worst, sum / double(factors.size()));
    }
    return worst;
}

constexpr double never_give_up = -std::numeric_limits<double>::infinity();

/// The best of the sets 1, a, a^2, ... over a bounded number of odd a.
std::vector<int> best_geometric_factors(int order, int tx_antennas, bool square)
{
    constexpr double tie = 1e-9;
    constexpr int work_limit = 1 << 26;
    const std::vector<double> merit = merit_of_steps(order, square);
    const int tries =
        std::min(std::max(order / 4, 1), std::max(work_limit / order / tx_antennas, 4));
    std::vector<int> best;
    double best_merit = never_give_up;
    for (int attempt = 0; attempt < tries; ++attempt) {
        // An odd stride visits each odd ratio below order / 2 once, well spread from the start.
        const int64_t ratio = 2 * (int64_t{attempt} * 10127 % std::max(order / 4, 1)) + 1;
        std::vector<int> factors;
        for (int64_t power = 1; int(factors.size()) < tx_antennas; power = power * ratio % order)
            factors.push_back(int(std::min(power, order - power)));
        std::sort(factors.begin(), factors.end());
        const double reached = worst_word(merit, factors, best_merit);
        if (best.empty() || reached > best_merit + tie) {
            best = factors;
            best_merit = reached;
        }
    }
    return best;
}

} // namespace

double cyclic_diversity_product(int order, const std::vector<int>& factors)
{
    return std::exp(worst_word(merit_of_steps(order, true), factors, never_give_up));
}

std::vector<int> default_factors(int order, int tx_antennas, bool square)
{
    struct searched {
        int order;
        std::vector<int> factors;
    };
    static const std::vector<searched> nonsquare{
        {16, {1, 3}}, // 1, 4 has more distance, but fails if the first antenna fades
        {16, {1, 2, 3, 4, 5, 6, 7, 8}},
        {256, {1, 23, 58, 64, 85, 94, 119, 124}},
        {4096, {871, 1170, 1371, 1632}},
    };
    for (const searched& known : nonsquare) {
        if (!square && known.order == order && int(known.factors.size()) == tx_antennas)
            return known.factors;
    }
    return best_geometric_factors(order, tx_antennas, square);
}

} // namespace gr::diffmimo
