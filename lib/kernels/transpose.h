// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::diffmimo::kernels
{

/// out[column * stride + row] = rows[row][column].
void transpose_bytes(const uint8_t* const* rows, size_t row_count, size_t columns, uint8_t* out,
                     size_t stride);

} // namespace gr::diffmimo::kernels
