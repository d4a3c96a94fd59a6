// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "kernels/planes.h"

#include <random>

namespace gr::diffmimo
{

/// Random numbers that are the same with every compiler, as a basis that goes on the air must be.
class portable_random
{
public:
    explicit portable_random(uint64_t seed) : d_engine(seed) {}

    int below(int limit) { return int(d_engine() % uint64_t(limit)); }

    /// From -1 up to 1.
    double uniform() { return double(d_engine() >> 11) * 0x1p-52 - 1; }

    /// Column by column, real part first.
    matrix uniform_matrix(int rows, int columns)
    {
        matrix values(rows, columns);
        for (Eigen::Index index = 0; index < values.size(); ++index)
            values(index) = {uniform(), uniform()};
        return values;
    }

private:
    std::mt19937_64 d_engine;
};

} // namespace gr::diffmimo
