// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <volk/volk.h>

/// VOLK's unaligned kernels. Its dispatchers would choose by address, and the rounding must not
/// depend on where a burst happens to lie in a buffer.
namespace gr::diffmimo::kernels
{

/// The sum of a conj(b).
inline cfloat conjugate_dot(const cfloat* a, const cfloat* b, int count)
{
    cfloat sum;
    volk_32fc_x2_conjugate_dot_prod_32fc_u(&sum, a, b, count);
    return sum;
}

inline float dot(const float* a, const float* b, int count)
{
    float sum = 0;
    volk_32f_x2_dot_prod_32f_u(&sum, a, b, count);
    return sum;
}

/// The sum of |a|^2.
inline float energy_of(const cfloat* a, int count)
{
    const auto* parts = reinterpret_cast<const float*>(a);
    return dot(parts, parts, 2 * count);
}

/// The first place of the largest value.
inline int index_of_largest(const float* values, int count)
{
    uint32_t index = 0;
    volk_32f_index_max_32u_u(&index, values, count);
    return int(index);
}

} // namespace gr::diffmimo::kernels
