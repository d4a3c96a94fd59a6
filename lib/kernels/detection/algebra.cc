// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/algebra.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/algebra.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// a^H b, in two chains so that neither waits for the other.
HWY_API cvec inner_product(const float* a, const float* b, int rows)
{
    cvec even{zero(), zero()};
    cvec odd = even;
    int row = 0;
    for (; row + 1 < rows; row += 2) {
        even = plus_conjugate_product(even, load_planes(a, 2 * row), load_planes(b, 2 * row));
        odd = plus_conjugate_product(odd, load_planes(a, 2 * row + 2), load_planes(b, 2 * row + 2));
    }
    if (row < rows)
        even = plus_conjugate_product(even, load_planes(a, 2 * row), load_planes(b, 2 * row));
    return plus(even, odd);
}

HWY_API const float* column_of(const lane_matrix& values, int lane, int column, int first_row = 0)
{
    return lanes_of(values, lane) + size_t(values.real_plane(first_row, column)) * tile_lanes;
}

void column_products(const lane_matrix& a, const lane_matrix& b, lane_matrix& out)
{
    for (int lane = 0; lane < a.tiles() * tile_lanes; lane += width) {
        for (int c = 0; c < a.columns(); ++c)
            store_planes(inner_product(column_of(a, lane, c), column_of(b, lane, c), a.rows()),
                         &out.at(0, lane), 2 * c);
    }
}

void adjoint_product(const lane_matrix& a, const lane_matrix& b, lane_matrix& out)
{
    for (int lane = 0; lane < a.tiles() * tile_lanes; lane += width) {
        for (int c = 0; c < a.columns(); ++c) {
            const int first = b.rows() > a.rows() ? c - c % a.rows() : 0;
            store_planes(
                inner_product(column_of(a, lane, c), column_of(b, lane, 0, first), a.rows()),
                &out.at(0, lane), 2 * c);
        }
    }
}

/// Entries (i, j) to (i + Rows - 1, j) and their mirror images, which share each load of column j.
template <int Rows>
HWY_INLINE void gram_entries(const lane_matrix& a, int lane, int i, int j, lane_matrix& out)
{
    const float* left = column_of(a, lane, i);
    const float* right = column_of(a, lane, j);
    cvec sums[Rows];
    for (cvec& sum : sums)
        sum = {zero(), zero()};
    for (int row = 0; row < a.rows(); ++row) {
        const cvec shared = load_planes(right, 2 * row);
        for (int r = 0; r < Rows; ++r)
            sums[r] =
                plus_conjugate_product(sums[r], load_planes(left, a.real_plane(row, r)), shared);
    }
    for (int r = 0; r < Rows; ++r) {
        store_planes(sums[r], &out.at(0, lane), out.real_plane(i + r, j));
        store_planes(conjugate(sums[r]), &out.at(0, lane), out.real_plane(j, i + r));
    }
}

void gram_matrix(const lane_matrix& a, const float* ridge, lane_matrix& out)
{
    const int size = a.columns();
    for (int lane = 0; lane < a.tiles() * tile_lanes; lane += width) {
        for (int i = 0; i < size;) {
            const int rows = i + 4 <= size ? 4 : 1;
            for (int j = i; j < size; ++j)
                (rows == 4 ? gram_entries<4> : gram_entries<1>)(a, lane, i, j, out);
            i += rows;
        }
        for (int i = 0; i < size; ++i) {
            const int plane = out.real_plane(i, i);
            store_planes({hn::Add(load(&out.at(plane, lane)), splat(ridge[i])), zero()},
                         &out.at(0, lane), plane);
        }
    }
}

/// Sweeps the lower triangle about each pivot in turn, which leaves minus the inverse there.
/// Goodnight, "A Tutorial on the SWEEP Operator".
void invert_in_place(float* a, int size)
{
    const auto plane = [&](int row, int column) { return 2 * (column * size + row); };
    for (int p = 0; p < size; ++p) {
        for (int row = 0; row < p; ++row)
            store_planes(conjugate(load_planes(a, plane(p, row))), a, plane(row, p));
        const vec pivot = hn::Div(splat(1.0F), load_planes(a, plane(p, p)).re);
        for (int column = 0; column < size; ++column) {
            const cvec factor = scaled(conjugate(load_planes(a, plane(column, p))), pivot);
            for (int row = column; row < size && column != p; ++row) {
                store_planes(minus_product(load_planes(a, plane(row, column)),
                                           load_planes(a, plane(row, p)), factor),
                             a, plane(row, column));
            }
            if (column < p)
                store_planes(factor, a, plane(p, column));
        }
        for (int row = p + 1; row < size; ++row)
            store_planes(scaled(load_planes(a, plane(row, p)), pivot), a, plane(row, p));
        store_planes({hn::Neg(pivot), zero()}, a, plane(p, p));
    }
    for (int column = 0; column < size; ++column) {
        for (int row = column; row < size; ++row) {
            const cvec entry = scaled(load_planes(a, plane(row, column)), splat(-1.0F));
            const vec imaginary = row == column ? zero() : entry.im;
            store_planes({entry.re, imaginary}, a, plane(row, column));
            store_planes({entry.re, hn::Neg(imaginary)}, a, plane(column, row));
        }
    }
}

void invert_blocks(const lane_matrix& in, lane_matrix& out)
{
    const int size = out.rows();
    for (int lane = 0; lane < in.tiles() * tile_lanes; lane += width) {
        for (int first = 0; first < in.columns(); first += size) {
            float* block = &out.at(out.real_plane(0, first), lane);
            for (int column = 0; column < size; ++column) {
                const float* from = column_of(in, lane, first + column, first);
                for (int row = column; row < size; ++row)
                    store_planes(load_planes(from, 2 * row), block, out.real_plane(row, column));
            }
            invert_in_place(block, size);
        }
    }
}

void scale_rows(const lane_matrix& in, const cfloat* factors, int column, lane_matrix& out)
{
    for (int lane = 0; lane < in.tiles() * tile_lanes; lane += width) {
        for (int row = 0; row < in.rows(); ++row)
            store_planes(times(load_planes(lanes_of(in, lane), 2 * row), splat(factors[row])),
                         &out.at(0, lane), out.real_plane(row, column));
    }
}

void sum_lanes(const lane_matrix& in, cfloat* sums)
{
    for (int plane = 0; plane < in.count(); plane += 2) {
        cvec sum{zero(), zero()};
        for (int lane = 0; lane < in.tiles() * tile_lanes; lane += width)
            sum = plus(sum, load_planes(lanes_of(in, lane), plane));
        *sums++ = {hn::GetLane(hn::SumOfLanes(floats(), sum.re)),
                   hn::GetLane(hn::SumOfLanes(floats(), sum.im))};
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(column_products);
HWY_EXPORT(adjoint_product);
HWY_EXPORT(gram_matrix);
HWY_EXPORT(invert_blocks);
HWY_EXPORT(scale_rows);
HWY_EXPORT(sum_lanes);

void column_products(const lane_matrix& a, const lane_matrix& b, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(column_products)(a, b, out);
}

void adjoint_product(const lane_matrix& a, const lane_matrix& b, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(adjoint_product)(a, b, out);
}

void gram_matrix(const lane_matrix& a, const float* ridge, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(gram_matrix)(a, ridge, out);
}

void invert_blocks(const lane_matrix& in, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(invert_blocks)(in, out);
}

void scale_rows(const lane_matrix& in, const cfloat* factors, int column, lane_matrix& out)
{
    HWY_DYNAMIC_DISPATCH(scale_rows)(in, factors, column, out);
}

void sum_lanes(const lane_matrix& in, cfloat* sums) { HWY_DYNAMIC_DISPATCH(sum_lanes)(in, sums); }

} // namespace gr::diffmimo::kernels
#endif
