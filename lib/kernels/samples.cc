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
                reinterpret_cast<float*>(out), [](const float* from, float* to) HWY_ATTR {
                    // Another core has written them, and the CPU's own prefetch stops at each page.
                    constexpr uintptr_t bytes_ahead = 1024;
                    // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie past the array
                    __builtin_prefetch(reinterpret_cast<const void*>(
                        reinterpret_cast<uintptr_t>(from) + bytes_ahead));
                    store(sanitised(load(from)), to);
                });
}

void copy_clipped(const cfloat* in, int count, cfloat* out)
{
    map_vectors(reinterpret_cast<const float*>(in), 2 * size_t(count),
                reinterpret_cast<float*>(out), [](const float* from, float* to) HWY_ATTR {
                    store(hn::Clamp(sanitised(load(from)), splat(-1.0F), splat(1.0F)), to);
                });
}

void mix(const cfloat* in, const cfloat& offset, const cfloat* table, const cfloat& gain, int count,
         cfloat* out)
{
#if HWY_TARGET == HWY_SCALAR
    for (int i = 0; i < count; ++i)
        out[i] = (in[i] - offset) * table[i] * gain;
#else
    // Parts stay interleaved: a b = a Re(b) + (j a) Im(b).
    const auto* parts = reinterpret_cast<const float*>(in);
    const auto* factors = reinterpret_cast<const float*>(table);
    float short_table[width];
    if (2 * count < width) {
        std::fill(std::copy_n(factors, 2 * count, short_table), short_table + width, 0.0F);
        factors = short_table;
    }
    const vec shift = hn::OddEven(splat(offset.imag()), splat(offset.real()));
    const vec sign = hn::OddEven(splat(1.0F), splat(-1.0F));
    const vec along = splat(gain.real());
    const vec across = hn::Mul(sign, splat(gain.imag()));
    const bool whole = 2 * count >= width;
    map_vectors(parts, 2 * size_t(count), reinterpret_cast<float*>(out),
                [=](const float* from, float* to) HWY_ATTR {
                    const vec value = hn::Sub(load(from), shift);
                    const vec turned =
                        hn::MulAdd(value, along, hn::Mul(hn::Reverse2(floats(), value), across));
                    const vec factor = load(factors + (whole ? from - parts : 0));
                    store(hn::MulAdd(turned, hn::DupEven(factor),
                                     hn::Mul(hn::Reverse2(floats(), turned),
                                             hn::Mul(sign, hn::DupOdd(factor)))),
                          to);
                });
#endif
}

void turn_table(const mixer_table& table, const cfloat& turn, mixer_table& out)
{
    const float* along = table.along.data();
    const float* across = table.across.data();
    float* new_along = out.along.data();
    float* new_across = out.across.data();
    const vec cosine = splat(turn.real());
#if HWY_TARGET == HWY_SCALAR
    const auto sine = [&](size_t i) { return splat(i % 2 == 0 ? -turn.imag() : turn.imag()); };
#else
    const vec signed_sine = hn::OddEven(splat(turn.imag()), splat(-turn.imag()));
    const auto sine = [&](size_t /*i*/) HWY_ATTR { return signed_sine; };
#endif
    for (size_t i = 0, end = table.along.size(); i < end; i += width) {
        const vec real = load(along + i);
        const vec imag = load(across + i);
        store(hn::NegMulAdd(imag, sine(i), hn::Mul(real, cosine)), new_along + i);
        store(hn::MulAdd(real, sine(i), hn::Mul(imag, cosine)), new_across + i);
    }
}

void mix_by(const cfloat* in, const cfloat& offset, const mixer_table& table, float gain, int count,
            cfloat* out)
{
    const float* along = table.along.data();
    const float* across = table.across.data();
#if HWY_TARGET == HWY_SCALAR
    for (int i = 0; i < count; ++i)
        out[i] = (in[i] - offset) * gain * cfloat(along[2 * i], across[2 * i + 1]);
#else
    const auto* parts = reinterpret_cast<const float*>(in);
    const vec shift = hn::OddEven(splat(offset.imag()), splat(offset.real()));
    const bool whole = 2 * count >= width;
    map_vectors(parts, 2 * size_t(count), reinterpret_cast<float*>(out),
                [=](const float* from, float* to) HWY_ATTR {
                    const ptrdiff_t at = whole ? from - parts : 0;
                    const vec value = hn::Mul(hn::Sub(load(from), shift), splat(gain));
                    store(hn::MulAdd(hn::Reverse2(floats(), value), load(across + at),
                                     hn::Mul(value, load(along + at))),
                          to);
                });
#endif
}

void quantise(const float* in, size_t count, float scale, int limit, int8_t* out)
{
    const hn::Rebind<int8_t, floats> bytes;
    const auto bound = float(limit);
    map_vectors(in, count, out, [&](const float* from, int8_t* to) HWY_ATTR {
        const vec value = load(from);
        const vec size = hn::Abs(value);
        const auto usable = hn::And(hn::Gt(size, zero()), hn::Lt(size, splat(largest_value)));
        const vec level = hn::IfThenElseZero(
            usable, hn::Clamp(hn::Mul(size, splat(scale)), splat(1.0F), splat(bound)));
        const auto whole = hn::NearestInt(hn::CopySignToAbs(level, value));
        hn::StoreU(hn::DemoteTo(bytes, whole), bytes, to);
    });
}

sample_power power_about(const cfloat* in, const cfloat& offset, int count)
{
    int i = 0;
    float energy = 0;
    float peak = 0;
#if HWY_TARGET != HWY_SCALAR
    const auto* parts = reinterpret_cast<const float*>(in);
    const vec shift = hn::OddEven(splat(offset.imag()), splat(offset.real()));
    vec sum = zero();
    vec largest = zero();
    for (; i + width <= count; i += width, parts += 2 * size_t{width}) {
        const vec low = hn::Sub(load(parts), shift);
        const vec high = hn::Sub(load(parts + width), shift);
        const vec squares[2] = {hn::Mul(low, low), hn::Mul(high, high)};
        sum = hn::Add(sum, hn::Add(squares[0], squares[1]));
        largest = hn::Max(largest, hn::Max(squares[0], squares[1]));
    }
    energy = total(sum);
    peak = hn::GetLane(hn::MaxOfLanes(floats(), largest));
#endif
    for (; i < count; ++i) {
        const cfloat x = in[i] - offset;
        energy += std::norm(x);
        peak = std::max({peak, x.real() * x.real(), x.imag() * x.imag()});
    }
    return {energy / float(count), peak};
}

double sum_magnitudes(const float* in, size_t count)
{
    const auto magnitude = [](const float* from)
                               HWY_ATTR { return hn::Abs(sanitised(load(from))); };
    vec sum = zero();
    size_t i = 0;
    for (; i + 2 * size_t{width} <= count; i += 2 * size_t{width})
        sum = hn::Add(sum, hn::Add(magnitude(in + i), magnitude(in + i + width)));
    if (i < count) {
        float rest[2 * width] = {};
        std::copy(in + i, in + count, rest);
        sum = hn::Add(sum, hn::Add(magnitude(rest), magnitude(rest + width)));
    }
    return total(sum);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(copy_finite);
HWY_EXPORT(copy_clipped);
HWY_EXPORT(mix);
HWY_EXPORT(turn_table);
HWY_EXPORT(mix_by);
HWY_EXPORT(quantise);
HWY_EXPORT(sum_magnitudes);
HWY_EXPORT(power_about);

sample_power power_about(const cfloat* in, const cfloat& offset, int count)
{
    return HWY_DYNAMIC_DISPATCH(power_about)(in, offset, count);
}

void copy_finite(const cfloat* in, int count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(copy_finite)(in, count, out);
}

void copy_clipped(const cfloat* in, int count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(copy_clipped)(in, count, out);
}

void mix(const cfloat* in, const cfloat& offset, const cfloat* table, const cfloat& gain, int count,
         cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(mix)(in, offset, table, gain, count, out);
}

void turn_table(const mixer_table& table, const cfloat& turn, mixer_table& out)
{
    HWY_DYNAMIC_DISPATCH(turn_table)(table, turn, out);
}

void mix_by(const cfloat* in, const cfloat& offset, const mixer_table& table, float gain, int count,
            cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(mix_by)(in, offset, table, gain, count, out);
}

void quantise(const float* in, size_t count, float scale, int limit, int8_t* out)
{
    HWY_DYNAMIC_DISPATCH(quantise)(in, count, scale, limit, out);
}

double sum_magnitudes(const float* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_magnitudes)(in, count);
}

} // namespace gr::diffmimo::kernels
#endif
