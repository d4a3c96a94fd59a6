// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/patterns.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/patterns.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// The least cost with each bit of a label 0 and 1.
template <int MostBits>
struct bit_costs {
    HWY_ATTR explicit bit_costs(int bits) : count(bits)
    {
        for (int bit = 0; bit < count; ++bit)
            lowest[bit][0] = lowest[bit][1] = least;
    }

    HWY_ATTR void add(int label, vec cost)
    {
        least = hn::Min(least, cost);
        for (int bit = 0; bit < count; ++bit)
            lowest[bit][(label >> bit) & 1] = hn::Min(lowest[bit][(label >> bit) & 1], cost);
    }

    HWY_ATTR float* write(vec scale, float* out) const
    {
        for (int bit = count - 1; bit >= 0; --bit, out += tile_lanes)
            store(hn::Mul(scale, hn::Sub(lowest[bit][0], lowest[bit][1])), out);
        return out;
    }

    vec least = splat(std::numeric_limits<float>::max());
    vec lowest[MostBits][2];
    int count;
};

using symbol_costs = bit_costs<pattern_table::most_symbol_bits>;

/// Writes what each symbol is correlated with, and returns the pattern's own cost.
HWY_API vec combine(const pattern_table& table, const pattern_table::pattern& pattern,
                    const pattern_costs& costs, int lane, cvec* sums)
{
    const auto z = [&](int antenna, int slot) HWY_ATTR {
        return times(load_planes(lanes_of(costs.correlations, lane),
                                 costs.correlations.real_plane(costs.first_row + antenna, slot)),
                     splat(std::conj(pattern.turn)));
    };
    const auto own_cost = [&](int antenna) HWY_ATTR {
        if (costs.energies != nullptr)
            return load(lanes_of(*costs.energies, lane) +
                        costs.energies->real_plane(antenna, costs.first_row + antenna) *
                            tile_lanes);
        const vec energy = plus_norm(zero(), z(antenna, 0));
        return hn::Neg(table.symbols == 1 ? energy : plus_norm(energy, z(antenna, 1)));
    };
    if (table.symbols == 1) {
        sums[0] = scaled(z(pattern.first, 0), splat(2.0F));
        return own_cost(pattern.first);
    }
    const vec gain = splat(std::sqrt(2.0F));
    sums[0] = scaled(plus(z(pattern.first, 0), conjugate(z(pattern.second, 1))), gain);
    sums[1] = scaled(minus(z(pattern.first, 1), conjugate(z(pattern.second, 0))), gain);
    return hn::Add(own_cost(pattern.first), own_cost(pattern.second));
}

void pattern_bits(const pattern_table& table, const pattern_costs& costs, int first_bit,
                  planes& bits)
{
    const bool joint = costs.energies != nullptr;
    for (int lane = 0; lane < bits.tiles() * tile_lanes; lane += width) {
        bit_costs<pattern_table::most_pattern_bits> patterns(table.pattern_bits);
        symbol_costs symbols[2] = {symbol_costs(table.symbol_bits),
                                   symbol_costs(table.symbol_bits)};
        for (size_t index = 0; index < table.patterns.size(); ++index) {
            cvec sums[2];
            vec cost = combine(table, table.patterns[index], costs, lane, sums);
            symbol_costs own[2] = {symbol_costs(table.symbol_bits),
                                   symbol_costs(table.symbol_bits)};
            for (int s = 0; s < table.symbols; ++s) {
                for (size_t label = 0; label < table.points.size(); ++label) {
                    const cvec point = splat(-table.points[label]);
                    own[s].add(int(label),
                               hn::MulAdd(point.re, sums[s].re, hn::Mul(point.im, sums[s].im)));
                }
                cost = joint ? hn::Add(cost, own[s].least) : cost;
            }
            const auto leads = hn::Le(cost, patterns.least);
            patterns.add(int(index), cost);
            for (int s = 0; s < table.symbols; ++s) {
                const vec rest = hn::Sub(cost, own[s].least);
                for (int entry = 0; entry < 2 * table.symbol_bits; ++entry) {
                    vec& kept = symbols[s].lowest[entry / 2][entry % 2];
                    const vec found = own[s].lowest[entry / 2][entry % 2];
                    kept = joint ? hn::Min(kept, hn::Add(found, rest))
                                 : hn::IfThenElse(leads, found, kept);
                }
            }
        }
        float* out = patterns.write(splat(costs.scale), &bits.at(first_bit, lane));
        for (int s = 0; s < table.symbols; ++s)
            out = symbols[s].write(splat(costs.scale), out);
    }
}

void strip_points(const lane_matrix& in, const std::vector<cfloat>& points, lane_matrix& out)
{
    for (int lane = 0; lane < in.tiles() * tile_lanes; lane += width) {
        for (int plane = 0; plane < in.count(); plane += 2) {
            const cvec value = load_planes(lanes_of(in, lane), plane);
            cvec best = times(value, splat(std::conj(points[0])));
            for (size_t label = 1; label < points.size(); ++label) {
                const cvec tried = times(value, splat(std::conj(points[label])));
                best = {hn::Max(best.re, tried.re),
                        hn::IfThenElse(hn::Gt(tried.re, best.re), tried.im, best.im)};
            }
            store_planes(best, &out.at(0, lane), plane);
        }
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(pattern_bits);
HWY_EXPORT(strip_points);

void pattern_bits(const pattern_table& table, const pattern_costs& costs, int first_bit,
                  planes& bits)
{
    HWY_DYNAMIC_DISPATCH(pattern_bits)(table, costs, first_bit, bits);
}

void strip_points(const lane_matrix& in, const std::vector<cfloat>& points, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(strip_points)(in, points, out);
}

} // namespace gr::diffmimo::kernels
#endif
