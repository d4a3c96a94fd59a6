// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// Linear algebra on a small matrix in each lane.
namespace gr::diffmimo::kernels
{

/// out[c] = a_c^H b_c, for each column c.
void column_products(const lane_matrix& a, const lane_matrix& b, lane_matrix& out);

/// out = a^H b for a column b. If b is longer than a's columns, `a` holds the square blocks of a
/// block-diagonal matrix side by side.
void adjoint_product(const lane_matrix& a, const lane_matrix& b, lane_matrix& out);

/// out = a^H a + diag(ridge).
void gram_matrix(const lane_matrix& a, const float* ridge, lane_matrix& out);

/// Writes the inverses of the square blocks on the diagonal of `in` side by side. They have as many
/// rows as `out`, and must be positive definite.
void invert_blocks(const lane_matrix& in, lane_matrix& out);

/// Column `column` of out = diag(factors) in.
void scale_rows(const lane_matrix& in, const cfloat* factors, int column, lane_matrix& out);

/// The sum over all lanes of each entry.
void sum_lanes(const lane_matrix& in, cfloat* sums);

} // namespace gr::diffmimo::kernels
