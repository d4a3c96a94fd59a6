// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/smoothing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/smoothing.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/probability-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

float filter_step(size_t size, const track_state& from, float elapsed, const float* measured,
                  const float* gain, const track_state& to, float* innovation)
{
    const vec gains[2] = {splat(gain[0]), splat(gain[1])};
    vec energy = zero();
    for (size_t i = 0; i < size; i += width) {
        const vec slope = load(from.slope + i);
        const vec value = hn::MulAdd(slope, splat(elapsed), load(from.value + i));
        const vec error = hn::Sub(load(measured + i), value);
        store(hn::MulAdd(error, gains[0], value), to.value + i);
        store(hn::MulAdd(error, gains[1], slope), to.slope + i);
        energy = hn::MulAdd(error, error, energy);
        if (innovation != nullptr)
            store(error, innovation + i);
    }
    return total(energy);
}

void smoother_step(size_t size, const smoother_gains& given, const float* innovation,
                   const track_state& adjoint, const track_state& state)
{
    const smoother_gains gains = given;
    for (size_t i = 0; i < size; i += width) {
        const vec of_value = load(adjoint.value + i);
        const vec of_slope = hn::MulAdd(of_value, splat(gains.elapsed), load(adjoint.slope + i));
        store(hn::MulAdd(of_value, splat(gains.covariance[0]),
                         hn::MulAdd(of_slope, splat(gains.covariance[1]), load(state.value + i))),
              state.value + i);
        store(hn::MulAdd(of_value, splat(gains.covariance[1]),
                         hn::MulAdd(of_slope, splat(gains.covariance[2]), load(state.slope + i))),
              state.slope + i);
        const vec kept = hn::NegMulAdd(of_slope, splat(gains.gain[1]),
                                       hn::Mul(of_value, splat(1 - gains.gain[0])));
        store(hn::MulAdd(load(innovation + i), splat(gains.inverse_variance), kept),
              adjoint.value + i);
        store(of_slope, adjoint.slope + i);
    }
}

/// `Planes` planes at a time, so that each load of the matrix serves several sums.
template <int Planes>
void filter_planes(const float* rows, int lanes, int count, const float* in, float scale,
                   const float* base, float* out)
{
    const size_t row = size_t(tiles_for(lanes)) * tile_lanes;
    for (int lane = 0; lane < lanes; lane += width) {
        vec sums[Planes];
        for (vec& sum : sums)
            sum = zero();
        for (int from = 0; from < lanes; ++from) {
            const vec weights = load(rows + from * row + lane);
            const float* values = in + lane_offset(from, count);
            for (int index = 0; index < Planes; ++index)
                sums[index] = hn::MulAdd(weights, splat(values[index * tile_lanes]), sums[index]);
        }
        const size_t first = lane_offset(lane, count);
        for (int index = 0; index < Planes; ++index)
            set_plane(hn::MulAdd(sums[index], splat(scale), plane_at(base + first, index)),
                      out + first, index);
    }
}

void filter_across_lanes(const float* rows, int lanes, int count, const float* in, float scale,
                         const float* base, float* out)
{
    for (int first = 0; first < count;) {
        const int together = count - first >= 8 ? 8 : 2;
        const size_t at = size_t(first) * tile_lanes;
        (together == 8 ? filter_planes<8> : filter_planes<2>)(rows, lanes, count, in + at, scale,
                                                              base + at, out + at);
        first += together;
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(filter_step);
HWY_EXPORT(smoother_step);
HWY_EXPORT(filter_across_lanes);

float filter_step(size_t size, const track_state& from, float elapsed, const float* measured,
                  const float* gain, const track_state& to, float* innovation)
{
    return HWY_DYNAMIC_DISPATCH(filter_step)(size, from, elapsed, measured, gain, to, innovation);
}

void smoother_step(size_t size, const smoother_gains& given, const float* innovation,
                   const track_state& adjoint, const track_state& state)
{
    HWY_DYNAMIC_DISPATCH(smoother_step)(size, given, innovation, adjoint, state);
}

void filter_across_lanes(const float* rows, int lanes, int count, const float* in, float scale,
                         const float* base, float* out)
{
    HWY_DYNAMIC_DISPATCH(filter_across_lanes)(rows, lanes, count, in, scale, base, out);
}

} // namespace gr::diffmimo::kernels
#endif
