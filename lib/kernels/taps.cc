// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/taps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/taps.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void store_entry(const lane_matrix& values, int row, int column, cfloat* lanes)
{
    const int plane = values.real_plane(row, column);
    for (int lane = 0; lane < values.tiles() * tile_lanes; lane += width)
        store_samples(load_planes(lanes_of(values, lane), plane), lanes + lane);
}

void track_taps(const float* innovation, int count, const tap_arrays& arrays, float* predicted,
                innovation_sums& sums)
{
    const tap_arrays taps = arrays;
    vec agreement = zero();
    vec energy = zero();
    for (int i = 0; i < count; i += width) {
        const vec fresh = load(innovation + i);
        const vec gain = load(taps.value_gain + i);
        const vec recent = load(taps.recent + i);
        agreement = hn::MulAdd(fresh, recent, agreement);
        energy = hn::MulAdd(recent, recent, energy);
        store(hn::MulAdd(gain, hn::Sub(fresh, recent), recent), taps.recent + i);

        const vec rate = hn::MulAdd(load(taps.rate_gain + i), fresh, load(taps.rate + i));
        const vec value = hn::Add(hn::MulAdd(gain, fresh, load(taps.value + i)), rate);
        store(rate, taps.rate + i);
        store(value, taps.value + i);
        store(value, predicted + i);
        store(hn::MulAdd(value, value, load(taps.power + i)), taps.power + i);
    }
    sums.agreement += hn::GetLane(hn::SumOfLanes(floats(), agreement));
    sums.recent_energy += hn::GetLane(hn::SumOfLanes(floats(), energy));
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(store_entry);
HWY_EXPORT(track_taps);

void store_entry(const lane_matrix& values, int row, int column, cfloat* lanes)
{
    HWY_DYNAMIC_DISPATCH(store_entry)(values, row, column, lanes);
}

void track_taps(const float* innovation, int count, const tap_arrays& taps, float* predicted,
                innovation_sums& sums)
{
    HWY_DYNAMIC_DISPATCH(track_taps)(innovation, count, taps, predicted, sums);
}

} // namespace gr::diffmimo::kernels
#endif
