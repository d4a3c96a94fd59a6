// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void fir_add(split_samples in, const cfloat* taps, int tap_count, int count, split_samples out)
{
    constexpr int chains = fir_overrun / tile_lanes; // independent sums hide the FMA latency
    for (int i = 0; i < count; i += chains * width) {
        cvec sum[chains];
        for (int c = 0; c < chains; ++c)
            sum[c] = {load(out.real + i + c * width), load(out.imag + i + c * width)};
        for (int l = 0; l < tap_count; ++l) {
            const cvec tap = splat(taps[l]);
            for (int c = 0; c < chains; ++c) {
                const int at = i + c * width - l;
                sum[c] = plus_product(sum[c], {load(in.real + at), load(in.imag + at)}, tap);
            }
        }
        for (int c = 0; c < chains; ++c) {
            store(sum[c].re, out.real + i + c * width);
            store(sum[c].im, out.imag + i + c * width);
        }
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(fir_add);

void fir_add(split_samples in, const cfloat* taps, int tap_count, int count, split_samples out)
{
    HWY_DYNAMIC_DISPATCH(fir_add)(in, taps, tap_count, count, out);
}

} // namespace gr::diffmimo::kernels
#endif
