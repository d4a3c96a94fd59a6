// SPDX-License-Identifier: GPL-3.0-or-later
// The points are an 8 x 8 matrix, with their parts interleaved. Its columns are transformed, turned
// and transposed, and then the columns are transformed again. With AVX-512 a row is one register.
#include "kernels/fft64.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft64.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

#if HWY_TARGET == HWY_SCALAR
bool fft64(const cfloat* /*in*/, bool /*inverse*/, const float* /*twiddles*/, cfloat* /*out*/)
{
    return false;
}
#else
constexpr int points = width / 2;

/// a + j b, or a - j b in the forward direction. `sign` holds the direction.
HWY_API vec plus_quarter_turn(vec a, vec b, vec sign)
{
    return hn::MulAdd(hn::Reverse2(floats(), b), sign, a);
}

HWY_API void transform4(const vec* x, vec sign, vec* out)
{
    const vec sums[2] = {x[0] + x[4], x[2] + x[6]};
    const vec differences[2] = {x[0] - x[4], x[2] - x[6]};
    out[0] = sums[0] + sums[1];
    out[1] = plus_quarter_turn(differences[0], differences[1], sign);
    out[2] = sums[0] - sums[1];
    out[3] = plus_quarter_turn(differences[0], differences[1], hn::Neg(sign));
}

HWY_API void transform8(vec* x, vec sign)
{
    vec even[4];
    vec odd[4];
    transform4(x, sign, even);
    transform4(x + 1, sign, odd);
    const vec half_root = splat(0.70710678F);
    const vec first = plus_quarter_turn(odd[1], odd[1], sign);
    const vec third = plus_quarter_turn(odd[3], odd[3], hn::Neg(sign));
    x[0] = even[0] + odd[0];
    x[1] = hn::MulAdd(first, half_root, even[1]);
    x[2] = plus_quarter_turn(even[2], odd[2], sign);
    x[3] = hn::NegMulAdd(third, half_root, even[3]);
    x[4] = even[0] - odd[0];
    x[5] = hn::NegMulAdd(first, half_root, even[1]);
    x[6] = plus_quarter_turn(even[2], odd[2], hn::Neg(sign));
    x[7] = hn::MulAdd(third, half_root, even[3]);
}

/// Parting the even points of a square from the odd ones, once for each bit of its side.
HWY_API void transpose_points(vec* rows)
{
    const hn::Repartition<uint64_t, floats> pairs;
    HWY_UNROLL(3)
    for (int side = 1; side < points; side *= 2) {
        vec parted[points];
        HWY_UNROLL(4)
        for (int row = 0; row < points / 2; ++row) {
            const auto low = hn::BitCast(pairs, rows[2 * row]);
            const auto high = hn::BitCast(pairs, rows[2 * row + 1]);
            parted[row] = hn::BitCast(floats(), hn::ConcatEven(pairs, high, low));
            parted[row + points / 2] = hn::BitCast(floats(), hn::ConcatOdd(pairs, high, low));
        }
        HWY_UNROLL(8)
        for (int row = 0; row < points; ++row)
            rows[row] = parted[row];
    }
}

bool fft64(const cfloat* in, bool inverse, const float* twiddles, cfloat* out)
{
    const float way = inverse ? 1 : -1;
    const vec sign = hn::OddEven(splat(way), splat(-way));
    vec transposed[8 / points][8];
    HWY_UNROLL(4)
    for (int column = 0; column < 8; column += points) {
        vec x[8];
        HWY_UNROLL(8)
        for (int row = 0; row < 8; ++row)
            x[row] = load(reinterpret_cast<const float*>(in + 8 * row + column));
        transform8(x, sign);
        HWY_UNROLL(7)
        for (int row = 1; row < 8; ++row) {
            const float* cosines = twiddles + 2 * (8 * row + column);
            x[row] = plus_quarter_turn(x[row] * load(cosines), x[row], sign * load(cosines + 128));
        }
        HWY_UNROLL(8)
        for (int row = 0; row < 8; ++row) {
            if (row % points == 0)
                transpose_points(x + row);
            transposed[row / points][column + row % points] = x[row];
        }
    }
    HWY_UNROLL(4)
    for (int column = 0; column < 8; column += points) {
        vec* x = transposed[column / points];
        transform8(x, sign);
        HWY_UNROLL(8)
        for (int row = 0; row < 8; ++row)
            store(x[row], reinterpret_cast<float*>(out + 8 * row + column));
    }
    return true;
}
#endif

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(fft64);

bool fft64(const cfloat* in, bool inverse, cfloat* out)
{
    // Cosines and then sines, each twice to match the two parts of a point.
    static const auto twiddles = [] {
        aligned_vector<float> table(256);
        for (int part = 0; part < 128; ++part) {
            const int steps = (part / 16) * (part % 16 / 2);
            table[part] = float(std::cos(2 * pi * steps / 64));
            table[part + 128] = float(std::sin(2 * pi * steps / 64));
        }
        return table;
    }();
    return HWY_DYNAMIC_DISPATCH(fft64)(in, inverse, twiddles.data(), out);
}

} // namespace gr::diffmimo::kernels
#endif
