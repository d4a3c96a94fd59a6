// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random.h"

namespace gr::diffmimo
{

/// Seeded random numbers. The sequence does not depend on how many are taken at a time.
class random_source
{
public:
    /// Each `stream` of a seed is independent of the others.
    random_source(uint64_t seed, uint64_t stream);

    /// Adds circular normal values of this variance.
    void add_normals(cfloat* values, size_t count, float variance);

private:
    static constexpr size_t batch = 256;

    kernels::random_state d_state{};
    aligned_vector<cfloat> d_normals;
    size_t d_used = batch;
};

} // namespace gr::diffmimo
