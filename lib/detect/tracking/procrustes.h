// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::diffmimo
{

using cdouble = std::complex<double>;

/// The orthogonal Procrustes problem: replaces a square matrix by the unitary one nearest to it, in
/// place and without allocating. Entries are stored row by row.
class procrustes
{
public:
    /// With a `phase_step` other than 0, the answer has one entry in each row and column, whose
    /// phase is a multiple of that many radians.
    procrustes(int size, double phase_step);

    void clear() { std::fill(d_entries.begin(), d_entries.end(), 0); }
    cdouble& operator()(int row, int column) { return d_entries[size_t(row) * d_size + column]; }

    /// False if there is no single answer, as for a singular matrix. The entries are then useless.
    bool solve() { return d_phase_step != 0 ? round_to_sparse() : take_polar_factor(); }

private:
    bool round_to_sparse();
    bool take_polar_factor();
    void invert();

    int d_size;
    double d_phase_step;
    std::vector<cdouble> d_entries;
    std::vector<cdouble> d_work; ///< size rows of twice the size
};

} // namespace gr::diffmimo
