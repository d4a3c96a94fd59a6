// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/lane_statistics.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/lane_statistics.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

float capped_mean(const float* values, int lanes, float cap)
{
    vec sum = zero();
    for (int lane = 0; lane < lanes; lane += width)
        sum = sum + hn::Min(load(values + lane), splat(cap));
    return total(sum) / float(lanes);
}

void smooth(const float* values, int lanes, float share, float* levels)
{
    for (int lane = 0; lane < lanes; lane += width) {
        const vec level = load(levels + lane);
        store(hn::MulAdd(splat(share), load(values + lane) - level, level), levels + lane);
    }
}

float weigh_by_level(const float* levels, int lanes, float least, float scale, const float* values,
                     float* weights)
{
    vec sum = zero();
    for (int lane = 0; lane < lanes; lane += width) {
        const vec weight = splat(scale) / hn::Max(load(levels + lane), splat(least));
        store(weight, weights + lane);
        sum = hn::MulAdd(weight, load(values + lane), sum);
    }
    return total(sum);
}

std::array<float, 5> line_moments(const float* weight, const float* error, const float* x,
                                  int lanes)
{
    vec sums[5] = {zero(), zero(), zero(), zero(), zero()};
    for (int lane = 0; lane < lanes; lane += width) {
        const vec place = load(x + lane);
        const vec moment = load(weight + lane) * place;
        sums[0] = sums[0] + load(weight + lane);
        sums[1] = sums[1] + moment;
        sums[2] = hn::MulAdd(moment, place, sums[2]);
        sums[3] = sums[3] + load(error + lane);
        sums[4] = hn::MulAdd(load(error + lane), place, sums[4]);
    }
    return {total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3]), total(sums[4])};
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(capped_mean);
HWY_EXPORT(smooth);
HWY_EXPORT(weigh_by_level);
HWY_EXPORT(line_moments);

float capped_mean(const float* values, int lanes, float cap)
{
    return HWY_DYNAMIC_DISPATCH(capped_mean)(values, lanes, cap);
}

void smooth(const float* values, int lanes, float share, float* levels)
{
    HWY_DYNAMIC_DISPATCH(smooth)(values, lanes, share, levels);
}

float weigh_by_level(const float* levels, int lanes, float least, float scale, const float* values,
                     float* weights)
{
    return HWY_DYNAMIC_DISPATCH(weigh_by_level)(levels, lanes, least, scale, values, weights);
}

std::array<float, 5> line_moments(const float* weight, const float* error, const float* x,
                                  int lanes)
{
    return HWY_DYNAMIC_DISPATCH(line_moments)(weight, error, x, lanes);
}

} // namespace gr::diffmimo::kernels
#endif
