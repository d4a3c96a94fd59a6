// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/alpha_rule.h"

#include "text/spec.h"

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::diffmimo
{

namespace
{

/// 1 / residual within the paper's limits of 0.01 and 0.99.
float clipped_inverse(float residual)
{
    return 1 / std::min(100.0F, std::max(1 / 0.99F, residual));
}

class fixed_rule : public alpha_rule
{
public:
    fixed_rule(int lanes, double alpha) : d_lanes(lanes), d_alpha(float(alpha)) {}
    void choose(const float* /*residual*/, float* alpha) override
    {
        std::fill_n(alpha, d_lanes, d_alpha);
    }

protected:
    int d_lanes;
    float d_alpha;
};

/// Eq. 17: the best constant for a channel at rest and this frame's length.
class static_rule : public fixed_rule
{
public:
    static_rule(int tx_antennas, int lanes) : fixed_rule(lanes, 0), d_tx_antennas(tx_antennas) {}

    void restart(int64_t frame_slots) override
    {
        if (frame_slots != d_frame_slots)
            d_alpha = float(static_alpha(double(frame_slots) / d_tx_antennas));
        d_frame_slots = frame_slots;
    }

private:
    int d_tx_antennas;
    int64_t d_frame_slots = 0;
};

/// Eq. 29: the inverse of the mean residual since the reference.
class quasi_static_rule : public alpha_rule
{
public:
    quasi_static_rule(int /*tx_antennas*/, int lanes) : d_mean_residual(lanes) {}

    void restart(int64_t /*frame_slots*/) override
    {
        d_words = 0;
        std::fill(d_mean_residual.begin(), d_mean_residual.end(), 0.0F);
    }

    void choose(const float* residual, float* alpha) override
    {
        const float weight = 1 / float(++d_words);
        for (size_t lane = 0; lane < d_mean_residual.size(); ++lane) {
            d_mean_residual[lane] += weight * (residual[lane] - d_mean_residual[lane]);
            alpha[lane] = clipped_inverse(d_mean_residual[lane]);
        }
    }

private:
    std::vector<float> d_mean_residual;
    int64_t d_words = 0;
};

/// Eq. 30: the inverse of the last residual.
class adaptive_rule : public alpha_rule
{
public:
    adaptive_rule(int /*tx_antennas*/, int lanes) : d_lanes(lanes) {}

    void choose(const float* residual, float* alpha) override
    {
        std::transform(residual, residual + d_lanes, alpha, clipped_inverse);
    }

private:
    int d_lanes;
};

template <class Rule>
std::unique_ptr<alpha_rule> make_rule(int tx_antennas, int lanes)
{
    return std::make_unique<Rule>(tx_antennas, lanes);
}

struct named_rule {
    const char* name;
    std::unique_ptr<alpha_rule> (*make)(int tx_antennas, int lanes);
};

constexpr std::array<named_rule, 3> rules{{
    {"static", make_rule<static_rule>},
    {"quasi-static", make_rule<quasi_static_rule>},
    {"adaptive", make_rule<adaptive_rule>},
}};

} // namespace

std::string canonical_alpha(const std::string& text)
{
    if (const auto number = parse_number(text)) {
        require_range("alpha", *number, 0.0, 1.0);
        return concat(*number);
    }
    return find_named(rules, "alpha (a number from 0 to 1, or a rule)", text).name;
}

std::unique_ptr<alpha_rule> make_alpha_rule(const std::string& text, int tx_antennas, int lanes)
{
    const std::string name = canonical_alpha(text);
    if (const auto number = parse_number(name))
        return std::make_unique<fixed_rule>(lanes, *number);
    return find_named(rules, "alpha", name).make(tx_antennas, lanes);
}

double static_alpha(double frame_ratio)
{
    // In a frame shorter than 2 M slots alpha hardly matters, and the root vanishes at K = 1.
    const long double k = std::max(frame_ratio, 2.0);
    const auto equation_17 = [k](long double a) {
        const long double power = std::pow(a, 2 * k);
        return power * (2 * (k - 1) * a * a + a - (2 * k + 1)) +
               ((-k * a + k + 2) * a + k - 1) * a - k + 1;
    };
    // The polynomial is negative at 0, positive from the wanted root up, and 0 again at 1.
    const auto bracket = boost::math::tools::bisect(
        equation_17, 0.0L, 1 - 0.25L / k, boost::math::tools::eps_tolerance<long double>(32));
    return double(bracket.first);
}

} // namespace gr::diffmimo
