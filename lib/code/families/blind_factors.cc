// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/families/blind_factors.h"

#include "code/portable_random.h"

#include <numeric>
#include <utility>

namespace gr::diffmimo
{

namespace
{

/// Keeps the set of factors with the lowest zeta among those that it is shown.
class zeta_search
{
public:
    zeta_search(int order, std::vector<int> start, const std::function<bool(double)>& go_on)
        : d_order(order), d_go_on(go_on), d_roots(order), d_steps(order / 2),
          d_best(std::move(start))
    {
        for (int step = 0; step < order; ++step)
            d_roots[step] = std::polar(1.0, 2 * pi * step / order);
        std::iota(d_steps.begin(), d_steps.end(), 1);
        d_lowest = zeta(d_best, HUGE_VAL);
    }

    /// Every rising set that starts with 0, which sec. IV-B shows to be enough.
    void try_all()
    {
        std::vector<int> factors(d_best.size());
        while (d_going) {
            consider(factors, zeta(factors, d_lowest - tie));
            auto last = factors.end() - 1;
            while (last != factors.begin() && *last == d_order - 1)
                --last;
            if (last == factors.begin())
                return;
            std::fill(last, factors.end(), *last + 1);
        }
    }

    void climb(uint64_t seed)
    {
        constexpr int patience = 2000;
        portable_random random(seed);
        std::vector<int> factors(d_best.size());
        const int others = int(factors.size()) - 1;
        for (int idle = 0; idle < patience && d_going; ++idle) {
            std::generate(factors.begin() + 1, factors.end(),
                          [&] { return random.below(d_order); });
            double reached = zeta(factors, HUGE_VAL);
            for (int failed = 0; failed < others * std::min(d_order, 2048) && d_going; ++failed) {
                int& factor = factors[1 + random.below(others)];
                const int before = std::exchange(factor, random.below(d_order));
                if (const double tried = zeta(factors, reached - tie); tried < reached - tie) {
                    reached = tried;
                    failed = 0;
                } else {
                    factor = before;
                }
            }
            std::sort(factors.begin(), factors.end());
            idle = consider(factors, reached) ? 0 : idle;
        }
    }

    const std::vector<int>& best() const { return d_best; }

private:
    static constexpr double tie = 1e-9;
    static constexpr int64_t terms_per_report = 1 << 14;

    bool consider(const std::vector<int>& factors, double reached)
    {
        if (reached >= d_lowest - tie)
            return false;
        d_best = factors;
        d_lowest = reached;
        return true;
    }

    /// May stop at any value over `give_up`. Steps that ended a look are tried sooner next time.
    double zeta(const std::vector<int>& factors, double give_up)
    {
        double highest = 0;
        for (size_t place = 0; place < d_steps.size(); ++place) {
            std::complex<double> sum;
            for (const int factor : factors)
                sum += d_roots[uint32_t(factor) * uint32_t(d_steps[place]) % uint32_t(d_order)];
            d_terms += int64_t(factors.size());
            highest = std::max(highest, std::norm(sum));
            if (highest > give_up * give_up) {
                std::swap(d_steps[place], d_steps[place / 2]);
                break;
            }
        }
        for (; d_terms >= terms_per_report && d_lowest > 0; d_terms -= terms_per_report)
            d_going = d_going && d_go_on(d_lowest);
        return std::sqrt(highest);
    }

    int d_order;
    const std::function<bool(double)>& d_go_on;
    std::vector<std::complex<double>> d_roots;
    std::vector<int> d_steps;
    std::vector<int> d_best;
    double d_lowest = 0;
    int64_t d_terms = 0;
    bool d_going = true;
};

} // namespace

double word_overlap(int order, const std::vector<int>& factors, int step)
{
    std::complex<double> sum;
    for (const int factor : factors)
        sum += std::polar(1.0, 2 * pi * double(int64_t{factor} * step % order) / order);
    return std::abs(sum);
}

double modified_diversity_product(int order, const std::vector<int>& factors)
{
    double highest = 0;
    for (int step = 1; step <= order / 2; ++step)
        highest = std::max(highest, word_overlap(order, factors, step));
    return highest;
}

int blind_ambiguity(int order, const std::vector<int>& factors)
{
    int common = order;
    for (const int factor : factors)
        common = std::gcd(common, factor - factors[0]);
    return common == 1 ? 0 : order / common;
}

std::vector<int> default_blind_factors(int order, int count)
{
    static const std::vector<std::pair<int, std::vector<int>>> published{
        {4, {0, 3}},      {8, {0, 1, 3}},        {16, {0, 2, 11, 15}}, {32, {0, 15, 25, 26, 28}},
        {8, {0, 5}},      {64, {0, 11, 55, 59}}, {16, {0, 13}},        {256, {0, 131, 135, 186}},
        {3, {0, 1}},      {5, {0, 4}},           {7, {0, 2, 3}},       {9, {0, 3, 8}},
        {11, {0, 7, 10}}, {13, {0, 1, 3, 9}},    {15, {0, 1, 3, 7}},   {17, {0, 2, 7, 16}},
    };
    for (const auto& [words, factors] : published) {
        if (words == order && int(factors.size()) == count)
            return factors;
    }
    std::vector<int> start(count);
    for (int m = 0; m < count; ++m)
        start[m] = m % order;
    int reports_left = 1000;
    return search_blind_factors(order, start, 1, [&](double) { return --reports_left > 0; });
}

std::vector<int> search_blind_factors(int order, std::vector<int> start, uint64_t seed,
                                      const std::function<bool(double)>& go_on)
{
    constexpr double most_sets = 3e6;
    double sets = 1;
    for (int chosen = 1; chosen < int(start.size()) && sets <= most_sets; ++chosen)
        sets *= double(order - 1 + chosen) / chosen;
    zeta_search search(order, std::move(start), go_on);
    if (sets <= most_sets)
        search.try_all();
    else
        search.climb(seed);
    return search.best();
}

} // namespace gr::diffmimo
