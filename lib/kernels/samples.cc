// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/samples.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/samples.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// Calls body(in, out) on whole vectors. The last one overlaps its neighbour; less than one vector
/// goes through padded copies.
template <class In, class Out, class Body>
HWY_INLINE void map_vectors(const In* in, size_t count, Out* out, const Body& body)
{
    if (count < size_t(width)) {
        In padded_in[width] = {};
        Out padded_out[width];
        std::copy_n(in, count, padded_in);
        body(padded_in, padded_out);
        std::copy_n(padded_out, count, out);
        return;
    }
    for (size_t i = 0; i + width < count; i += width)
        body(in + i, out + i);
    body(in + count - width, out + count - width);
}

void copy_finite(const cfloat* in, int count, cfloat* out)
{
    map_vectors(reinterpret_cast<const float*>(in), 2 * size_t(count),
                reinterpret_cast<float*>(out),
                [](const float* from, float* to) HWY_ATTR { store(sanitised(load(from)), to); });
}

void copy_clipped(const cfloat* in, int count, cfloat* out)
{
    map_vectors(reinterpret_cast<const float*>(in), 2 * size_t(count),
                reinterpret_cast<float*>(out), [](const float* from, float* to) HWY_ATTR {
                    store(hn::Clamp(sanitised(load(from)), splat(-1.0F), splat(1.0F)), to);
                });
}

void mix(const cfloat* in, cfloat offset, const cfloat* table, cfloat gain, int count, cfloat* out)
{
    cfloat short_table[width];
    if (count < width)
        std::copy_n(table, count, short_table);
    map_vectors(in, size_t(count), out, [&](const cfloat* from, cfloat* to) HWY_ATTR {
        const cvec factor = load_samples(count < width ? short_table : table + (from - in));
        store_samples(times(minus(load_samples(from), splat(offset)), times(factor, splat(gain))),
                      to);
    });
}

void quantise(const float* in, size_t count, float scale, int limit, int16_t* out)
{
    const hn::Rebind<int16_t, floats> shorts;
    const auto bound = float(limit);
    map_vectors(in, count, out, [&](const float* from, int16_t* to) HWY_ATTR {
        const vec value = hn::Mul(sanitised(load(from)), splat(scale));
        const auto whole = hn::NearestInt(hn::Clamp(value, splat(-bound), splat(bound)));
        hn::StoreU(hn::DemoteTo(shorts, whole), shorts, to);
    });
}

double sum_magnitudes(const float* in, size_t count)
{
    vec sum = zero();
    size_t i = 0;
    for (; i + width <= count; i += width)
        sum = hn::Add(sum, hn::Abs(sanitised(load(in + i))));
    float rest[width] = {};
    std::copy(in + i, in + count, rest);
    sum = hn::Add(sum, hn::Abs(sanitised(load(rest))));
    return hn::GetLane(hn::SumOfLanes(floats(), sum));
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(copy_finite);
HWY_EXPORT(copy_clipped);
HWY_EXPORT(mix);
HWY_EXPORT(quantise);
HWY_EXPORT(sum_magnitudes);

void copy_finite(const cfloat* in, int count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(copy_finite)(in, count, out);
}

void copy_clipped(const cfloat* in, int count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(copy_clipped)(in, count, out);
}

void mix(const cfloat* in, cfloat offset, const cfloat* table, cfloat gain, int count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(mix)(in, offset, table, gain, count, out);
}

void quantise(const float* in, size_t count, float scale, int limit, int16_t* out)
{
    HWY_DYNAMIC_DISPATCH(quantise)(in, count, scale, limit, out);
}

double sum_magnitudes(const float* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_magnitudes)(in, count);
}

} // namespace gr::diffmimo::kernels
#endif
