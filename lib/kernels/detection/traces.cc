// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/traces.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/traces.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void trace_costs(const lane_matrix& products, const cfloat* words, trace_part part, float weight,
                 planes& costs)
{
    const int antennas = products.rows();
    for (int lane = 0; lane < costs.tiles() * tile_lanes; lane += width) {
        const float* product = lanes_of(products, lane);
        float* out = &costs.at(0, lane);
        const cfloat* entry = words;
        for (int word = 0; word < costs.count(); ++word) {
            cvec sum{zero(), zero()};
            for (int m = 0; m < antennas; ++m)
                sum = plus_product(sum, load_planes(product, 2 * m), splat(*entry++));
            const vec value = part == trace_part::real ? sum.re : plus_norm(zero(), sum);
            store(hn::Mul(splat(-weight), part == trace_part::magnitude ? hn::Sqrt(value) : value),
                  out + word * tile_lanes);
        }
    }
}

struct sequence_walk {
    int order;
    int words;
    const float* costs[pair_index(0, max_window + 1)];
    float* lowest[max_window];
    int states[max_window + 1];
};

/// Goes through all states of `block` and of those after it, and returns the least cost.
vec walk_from(sequence_walk& walk, int block, vec so_far)
{
    const auto step = [&](int from, int state) {
        const int difference = state - walk.states[from];
        return (difference < 0 ? difference + walk.order : difference) * tile_lanes;
    };
    const float* const* costs = walk.costs + pair_index(0, block);
    vec least = splat(std::numeric_limits<float>::max());
    for (int state = 0; state < walk.order; ++state) {
        vec cost = so_far;
        for (int from = 0; from < block; ++from)
            cost = hn::Add(cost, load(costs[from] + step(from, state)));
        if (block < walk.words) {
            walk.states[block] = state;
            cost = walk_from(walk, block + 1, cost);
        }
        float* lowest = walk.lowest[block - 1] + step(block - 1, state);
        store(hn::Min(cost, load(lowest)), lowest);
        least = hn::Min(least, cost);
    }
    return least;
}

void sequence_costs(const planes* costs, int words, planes* lowest)
{
    sequence_walk walk{costs->count(), words, {}, {}, {}};
    for (int word = 0; word < words; ++word)
        lowest[word].fill(std::numeric_limits<float>::max());
    for (int lane = 0; lane < costs->tiles() * tile_lanes; lane += width) {
        for (int pair = 0; pair < pair_index(0, words + 1); ++pair)
            walk.costs[pair] = lanes_of(costs[pair], lane);
        for (int word = 0; word < words; ++word)
            walk.lowest[word] = &lowest[word].at(0, lane);
        walk_from(walk, 1, zero());
    }
}

void lowest_planes(const planes& costs, int32_t* best)
{
    for (int lane = 0; lane < costs.tiles() * tile_lanes; lane += width) {
        const float* cost = lanes_of(costs, lane);
        vec least = load(cost);
        auto where = hn::Zero(ints());
        for (int plane = 1; plane < costs.count(); ++plane) {
            const vec value = load(cost + plane * tile_lanes);
            where = hn::IfThenElse(hn::RebindMask(ints(), hn::Lt(value, least)),
                                   hn::Set(ints(), plane), where);
            least = hn::Min(least, value);
        }
        hn::StoreU(where, ints(), best + lane);
    }
}

void second_difference(const lane_matrix& now, const lane_matrix& before, lane_matrix& out)
{
    const auto shrunk = [](cvec value) HWY_ATTR {
        const vec root = hn::Sqrt(hn::Sqrt(plus_norm(splat(1e-30F), value)));
        return scaled(value, hn::Div(splat(1.0F), root));
    };
    for (int lane = 0; lane < out.tiles() * tile_lanes; lane += width) {
        for (int plane = 0; plane < out.count(); plane += 2) {
            store_planes(times(shrunk(load_planes(lanes_of(now, lane), plane)),
                               conjugate(shrunk(load_planes(lanes_of(before, lane), plane)))),
                         &out.at(0, lane), plane);
        }
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(trace_costs);
HWY_EXPORT(sequence_costs);
HWY_EXPORT(lowest_planes);
HWY_EXPORT(second_difference);

void trace_costs(const lane_matrix& products, const cfloat* words, trace_part part, float weight,
                 planes& costs)
{
    HWY_DYNAMIC_DISPATCH(trace_costs)(products, words, part, weight, costs);
}

void sequence_costs(const planes* costs, int words, planes* lowest)
{
    HWY_DYNAMIC_DISPATCH(sequence_costs)(costs, words, lowest);
}

void lowest_planes(const planes& costs, int32_t* best)
{
    HWY_DYNAMIC_DISPATCH(lowest_planes)(costs, best);
}

void second_difference(const lane_matrix& now, const lane_matrix& before, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(second_difference)(now, before, out);
}

} // namespace gr::diffmimo::kernels
#endif
