// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/families/factor_table.h"

#include "kernels/planes.h"
#include "text/spec.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

struct known_factors {
    const char* name;
    int count;
    bool square;
    const char* factors;
};

const std::vector<known_factors>& designed()
{
    static const std::vector<known_factors> rows{
        // 1/4 has more distance and gains 0.4 dB, but loses every packet if the first antenna is
        // dead.
        {"duc:L=16", 2, false, "1/3"},
#include "code/families/factor_table.inc"
    };
    return rows;
}

/// The best of the sets 1, a, a^2, ... over a bounded number of odd a.
std::vector<int> best_geometric_factors(int order, int count, bool square)
{
    constexpr int work_limit = 1 << 26;
    cyclic_merit merit(order, std::vector<double>(square ? 0 : count, 1.0 / count));
    const int tries = std::min(std::max(order / 4, 1), std::max(work_limit / order / count, 4));
    std::vector<int> best;
    double best_merit = 0;
    for (int attempt = 0; attempt < tries; ++attempt) {
        // An odd stride visits each odd ratio below order / 2 once, well spread from the start.
        const int64_t ratio = 2 * (int64_t{attempt} * 10127 % std::max(order / 4, 1)) + 1;
        std::vector<int> factors;
        for (int64_t power = 1; int(factors.size()) < count; power = power * ratio % order)
            factors.push_back(int(std::min(power, order - power)));
        std::sort(factors.begin(), factors.end());
        if (const double reached = merit(factors, best_merit);
            best.empty() || reached > best_merit * (1 + 1e-9)) {
            best = factors;
            best_merit = reached;
        }
    }
    return best;
}

} // namespace

std::vector<int> default_factors(const std::string& name, int count, int order, bool square)
{
    for (const known_factors& row : designed()) {
        if (row.name == name && row.count == count && row.square == square)
            return spec("code", concat("table:u=", row.factors)).integers("u", 0, order - 1);
    }
    if (name.rfind("duc", 0) == 0)
        return best_geometric_factors(order, count, square);
    // With factors that are 1 modulo L, a PSK symbol and Q powers make up a cyclic code of L Q
    // words.
    const int phases = spec("code", name).integer("L", 2, 2, 1 << 16);
    cyclic_merit merit(order, std::vector<double>(square ? 0 : count, 1.0 / count));
    std::vector<int> best(count, 1);
    double best_merit = 0;
    for (int ratio = 1; ratio < order && ratio < 1024 * phases; ratio += phases) {
        std::vector<int> factors;
        for (int64_t power = 1; int(factors.size()) < count; power = power * ratio % order)
            factors.push_back(int(power));
        if (const double reached = merit(factors, best_merit); reached > best_merit * (1 + 1e-9)) {
            best = factors;
            best_merit = reached;
        }
    }
    return best;
}

cyclic_merit::cyclic_merit(int order, std::vector<double> weights)
    : d_weights(std::move(weights)), d_of_step(order), d_words(order / 2)
{
    for (int step = 0; step < order; ++step) {
        const double sine = std::sin(pi * step / order);
        d_of_step[step] = d_weights.empty() ? std::log(sine) : 4 * sine * sine;
    }
    std::iota(d_words.begin(), d_words.end(), 1);
}

double cyclic_merit::operator()(const std::vector<int>& factors, double give_up)
{
    const bool product = d_weights.empty();
    const double limit = product ? std::log(give_up) : give_up;
    const auto order = uint32_t(d_of_step.size());
    const bool wraps = (order & (order - 1)) == 0;
    double worst = HUGE_VAL;
    for (size_t place = 0; place < d_words.size(); ++place) {
        double sum = 0;
        for (size_t m = 0; m < factors.size(); ++m) {
            const uint32_t steps = uint32_t(d_words[place]) * uint32_t(factors[m]);
            const double value = d_of_step[wraps ? steps & (order - 1) : steps % order];
            sum += product ? value / double(factors.size()) : value * d_weights[m];
        }
        worst = std::min(worst, sum);
        if (worst < limit) {
            std::swap(d_words[place], d_words[place / 2]);
            break;
        }
    }
    return product ? std::exp(worst) : worst;
}

} // namespace gr::diffmimo
