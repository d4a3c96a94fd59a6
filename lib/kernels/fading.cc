// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fading.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fading.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void unit_phasors(const float* phases, int count, cfloat* out)
{
    for (int i = 0; i < count; i += width)
        store_samples({hn::Cos(floats(), load(phases + i)), hn::Sin(floats(), load(phases + i))},
                      out + i);
}

void spin_phasors(const lane_matrix& steps, lane_matrix& phasors, cfloat* sums)
{
    for (int lane = 0; lane < steps.tiles() * tile_lanes; lane += width) {
        const cvec turned =
            times(load_planes(lanes_of(phasors, lane), 0), load_planes(lanes_of(steps, lane), 0));
        // One Newton step towards 1 / |turned| undoes the rounding.
        const cvec unit =
            scaled(turned, hn::NegMulAdd(splat(0.5F), plus_norm(zero(), turned), splat(1.5F)));
        store_planes(unit, &phasors.at(0, lane), 0);
        store_samples(plus(load_samples(sums + lane), unit), sums + lane);
    }
}

template <int Rows>
void add_flat_rows(const lane_matrix& gains, const cfloat* const* in, cfloat weight,
                   cfloat* const* out)
{
    for (int lane = 0; lane < gains.tiles() * tile_lanes; lane += width) {
        const float* gain = lanes_of(gains, lane);
        for (int first = 0; first < gains.rows(); first += Rows) {
            cvec sum[Rows];
            for (cvec& each : sum)
                each = {zero(), zero()};
            for (int m = 0; m < gains.columns(); ++m) {
                if (in[m] == nullptr)
                    continue;
                const cvec sent = load_samples(in[m] + lane);
                for (int n = 0; n < Rows; ++n)
                    sum[n] = plus_product(sum[n], load_planes(gain, gains.real_plane(first + n, m)),
                                          sent);
            }
            for (int n = 0; n < Rows; ++n) {
                cfloat* place = out[first + n] + lane;
                store_samples(plus_product(load_samples(place), sum[n], splat(weight)), place);
            }
        }
    }
}

void add_flat_paths(const lane_matrix& gains, const cfloat* const* in, cfloat weight,
                    cfloat* const* out)
{
    const auto add = gains.rows() % 4 == 0   ? add_flat_rows<4>
                     : gains.rows() % 2 == 0 ? add_flat_rows<2>
                                             : add_flat_rows<1>;
    add(gains, in, weight, out);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(unit_phasors);
HWY_EXPORT(spin_phasors);
HWY_EXPORT(add_flat_paths);

void unit_phasors(const float* phases, int count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(unit_phasors)(phases, count, out);
}

void spin_phasors(const lane_matrix& steps, lane_matrix& phasors, cfloat* sums)
{
    HWY_DYNAMIC_DISPATCH(spin_phasors)(steps, phasors, sums);
}

void add_flat_paths(const lane_matrix& gains, const cfloat* const* in, cfloat weight,
                    cfloat* const* out)
{
    HWY_DYNAMIC_DISPATCH(add_flat_paths)(gains, in, weight, out);
}

} // namespace gr::diffmimo::kernels
#endif
