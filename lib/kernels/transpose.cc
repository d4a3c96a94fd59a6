// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/transpose.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transpose.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
/// Interleaving the upper half of a square with the lower, once for each bit of its side.
HWY_API void transpose_square(const uint8_t* const* rows, size_t column, uint8_t* out,
                              size_t stride)
{
    const hn::Full128<uint8_t> bytes;
    hn::Vec128<uint8_t> square[5][16];
    HWY_UNROLL(16)
    for (int row = 0; row < 16; ++row)
        square[0][row] = hn::LoadU(bytes, rows[row] + column);
    HWY_UNROLL(4)
    for (int round = 0; round < 4; ++round) {
        const auto* last = square[round];
        HWY_UNROLL(8)
        for (int row = 0; row < 8; ++row) {
            square[round + 1][2 * row] = hn::InterleaveLower(bytes, last[row], last[row + 8]);
            square[round + 1][2 * row + 1] = hn::InterleaveUpper(bytes, last[row], last[row + 8]);
        }
    }
    HWY_UNROLL(16)
    for (int row = 0; row < 16; ++row)
        hn::StoreU(square[4][row], bytes, out + row * stride);
}
#endif

void transpose_bytes(const uint8_t* const* rows, size_t row_count, size_t columns, uint8_t* out,
                     size_t stride)
{
#if HWY_TARGET != HWY_SCALAR
    if (row_count >= 16 && columns >= 16) {
        // The last squares overlap their neighbours.
        for (size_t left = 0; left < columns; left += 16) {
            const size_t column = std::min(left, columns - 16);
            for (size_t top = 0; top < row_count; top += 16) {
                const size_t row = std::min(top, row_count - 16);
                transpose_square(rows + row, column, out + column * stride + row, stride);
            }
        }
        return;
    }
#endif
    for (size_t row = 0; row < row_count; ++row) {
        for (size_t column = 0; column < columns; ++column)
            out[column * stride + row] = rows[row][column];
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(transpose_bytes);

void transpose_bytes(const uint8_t* const* rows, size_t row_count, size_t columns, uint8_t* out,
                     size_t stride)
{
    HWY_DYNAMIC_DISPATCH(transpose_bytes)(rows, row_count, columns, out, stride);
}

} // namespace gr::diffmimo::kernels
#endif
