// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/taps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/taps.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// Lane i takes what lane i + step had, round the ends.
HWY_API cvec rotated(cvec value, int step)
{
    const auto order =
        hn::IndicesFromVec(floats(), hn::And(hn::Iota(ints(), step), hn::Set(ints(), width - 1)));
    return {hn::TableLookupLanes(value.re, order), hn::TableLookupLanes(value.im, order)};
}

/// The first `count` lanes of one and the rest of the other.
HWY_API cvec joined(int count, cvec first, cvec rest)
{
    const auto early = hn::Lt(hn::Iota(floats(), 0), splat(float(count)));
    return {hn::IfThenElse(early, first.re, rest.re), hn::IfThenElse(early, first.im, rest.im)};
}

// Both shift in registers. A load across two recent stores would have to wait for them.
void write_bins(const lane_matrix& values, int row, int column, int gap, cfloat* bins)
{
    const int plane = values.real_plane(row, column);
    const int lanes = values.lanes();
    const cvec nothing{zero(), zero()};
    cvec carried = nothing;
    for (int lane = 0; lane <= lanes; lane += width) {
        const cvec value = lane < lanes ? load_planes(lanes_of(values, lane), plane) : nothing;
        const cvec moved = rotated(value, -1);
        const cvec late = joined(gap + 1 - lane, nothing, joined(1, carried, moved));
        store_samples(joined(lanes + 1 - lane, joined(gap - lane, value, late), nothing),
                      bins + lane);
        carried = moved;
    }
}

void read_bins(const cfloat* bins, int gap, int row, int column, lane_matrix& values)
{
    const int plane = values.real_plane(row, column);
    const int lanes = values.lanes();
    const cvec nothing{zero(), zero()};
    cvec value = load_samples(bins);
    for (int lane = 0; lane < lanes; lane += width) {
        const cvec next = lane + width <= lanes ? load_samples(bins + lane + width) : nothing;
        const cvec late = rotated(joined(1, next, value), 1);
        store_planes(sanitised(joined(lanes - lane, joined(gap - lane, value, late), nothing)),
                     &values.at(0, lane), plane);
        value = next;
    }
}

void weigh_difference(const planes& a, const planes& b, const float* weights, planes& out)
{
    for (int lane = 0; lane < out.lanes(); lane += width) {
        const vec weight = load(weights + lane);
        const float* first = lanes_of(a, lane);
        const float* second = lanes_of(b, lane);
        float* result = &out.at(0, lane);
        for (int at = 0, end = out.count() * tile_lanes; at < end; at += tile_lanes)
            store(hn::Mul(weight, hn::Sub(load(first + at), load(second + at))), result + at);
    }
}

void fade(planes& values, float factor, float* energy)
{
    for (int lane = 0; lane < values.lanes(); lane += width) {
        float* plane = &values.at(0, lane);
        vec sum = zero();
        for (int at = 0, end = values.count() * tile_lanes; at < end; at += tile_lanes) {
            const vec value = load(plane + at);
            sum = hn::MulAdd(value, value, sum);
            store(hn::Mul(value, splat(factor)), plane + at);
        }
        store(sum, energy + lane);
    }
}

HWY_API void add_to(planes& sums, int plane, int lane, vec value)
{
    float* sum = &sums.at(plane, lane);
    store(hn::Add(load(sum), value), sum);
}

HWY_API cvec plus_scaled(cvec sum, cvec a, vec gain)
{
    return {hn::MulAdd(a.re, gain, sum.re), hn::MulAdd(a.im, gain, sum.im)};
}

void track_taps(const cfloat* innovations, const planes& gains, int link, lane_matrix& state,
                cfloat* predicted, planes& sums)
{
    const int value_plane = state.real_plane(link, tap_state::value);
    const int rate_plane = state.real_plane(link, tap_state::rate);
    const int recent_plane = state.real_plane(link, tap_state::recent);

    for (int tap = 0; tap < state.lanes(); tap += width) {
        float* known = &state.at(0, tap);
        const float* tap_gains = lanes_of(gains, tap);
        const vec gain = load(tap_gains + tap_gain::value * tile_lanes);
        const cvec innovation = load_samples(innovations + tap);
        const cvec recent = load_planes(known, recent_plane);
        add_to(sums, tap_sum::correlation, tap,
               hn::MulAdd(innovation.re, recent.re, hn::Mul(innovation.im, recent.im)));
        add_to(sums, tap_sum::recent_energy, tap, plus_norm(zero(), recent));
        store_planes(plus_scaled(recent, minus(innovation, recent), gain), known, recent_plane);

        const cvec rate = plus_scaled(load_planes(known, rate_plane), innovation,
                                      load(tap_gains + tap_gain::rate * tile_lanes));
        const cvec value =
            plus_scaled(plus_scaled(load_planes(known, value_plane), innovation, gain), rate,
                        load(tap_gains + tap_gain::advance * tile_lanes));
        store_planes(scaled(rate, load(tap_gains + tap_gain::rate_kept * tile_lanes)), known,
                     rate_plane);
        store_planes(value, known, value_plane);
        store_samples(value, predicted + tap);
        add_to(sums, tap_sum::power, tap, plus_norm(zero(), value));
    }
}

void add_to_taps(const cfloat* taps, float scale, int link, lane_matrix& state, planes& sums)
{
    const int plane = state.real_plane(link, tap_state::value);
    for (int tap = 0; tap < state.lanes(); tap += width) {
        float* known = &state.at(0, tap);
        const cvec value =
            plus_scaled(load_planes(known, plane), load_samples(taps + tap), splat(scale));
        store_planes(value, known, plane);
        add_to(sums, tap_sum::power, tap, plus_norm(zero(), value));
    }
}

void shrink_taps(const planes& gains, int link, lane_matrix& state, cfloat* taps)
{
    const int plane = state.real_plane(link, tap_state::value);
    for (int tap = 0; tap < state.lanes(); tap += width) {
        float* known = &state.at(0, tap);
        const cvec value = scaled(load_planes(known, plane),
                                  load(lanes_of(gains, tap) + tap_gain::value * tile_lanes));
        store_planes(value, known, plane);
        store_samples(value, taps + tap);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(write_bins);
HWY_EXPORT(read_bins);
HWY_EXPORT(weigh_difference);
HWY_EXPORT(fade);
HWY_EXPORT(track_taps);
HWY_EXPORT(add_to_taps);
HWY_EXPORT(shrink_taps);

void write_bins(const lane_matrix& values, int row, int column, int gap, cfloat* bins)
{
    HWY_DYNAMIC_DISPATCH(write_bins)(values, row, column, gap, bins);
}

void read_bins(const cfloat* bins, int gap, int row, int column, lane_matrix& values)
{
    HWY_DYNAMIC_DISPATCH(read_bins)(bins, gap, row, column, values);
}

void weigh_difference(const planes& a, const planes& b, const float* weights, planes& out)
{
    HWY_DYNAMIC_DISPATCH(weigh_difference)(a, b, weights, out);
}

void fade(planes& values, float factor, float* energy)
{
    HWY_DYNAMIC_DISPATCH(fade)(values, factor, energy);
}

void track_taps(const cfloat* innovations, const planes& gains, int link, lane_matrix& state,
                cfloat* predicted, planes& sums)
{
    HWY_DYNAMIC_DISPATCH(track_taps)(innovations, gains, link, state, predicted, sums);
}

void add_to_taps(const cfloat* taps, float scale, int link, lane_matrix& state, planes& sums)
{
    HWY_DYNAMIC_DISPATCH(add_to_taps)(taps, scale, link, state, sums);
}

void shrink_taps(const planes& gains, int link, lane_matrix& state, cfloat* taps)
{
    HWY_DYNAMIC_DISPATCH(shrink_taps)(gains, link, state, taps);
}

} // namespace gr::diffmimo::kernels
#endif
