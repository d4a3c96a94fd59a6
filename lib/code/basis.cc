// SPDX-License-Identifier: GPL-3.0-or-later
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", sec.
// IV-A.
#include "code/basis.h"

#include "code/portable_random.h"
#include "text/npy.h"

#include <Eigen/LU>

#include <array>

namespace gr::diffmimo
{

namespace
{

/// Eq. 17.
matrix block_dft(int size, int block)
{
    matrix columns = matrix::Zero(size, size);
    for (int first = 0; first < size; first += block)
        columns.block(first, first, block, block) = dft_matrix(block);
    return columns;
}

basis sparse_basis(const spec& options, const basis_use& use)
{
    options.allow({});
    return {"sparse", matrix::Identity(use.tx_antennas, use.tx_antennas)};
}

basis dense_basis(const spec& options, const basis_use& use)
{
    options.allow({});
    return {"dense", dft_matrix(use.tx_antennas)};
}

basis hybrid_basis(const spec& options, const basis_use& use)
{
    const int active =
        options.integer_argument("P", std::min(2, use.tx_antennas), 1, use.tx_antennas);
    if (use.tx_antennas % active != 0) {
        int divisor = active;
        while (use.tx_antennas % divisor != 0)
            --divisor;
        options.reject("needs ", active, " to divide tx_antennas (", use.tx_antennas,
                       "); try hybrid:", divisor, " or gsp:", active);
    }
    return {concat("hybrid:", active), block_dft(use.tx_antennas, active)};
}

/// Eq. 12: the Cayley transform of a random Hermitian matrix.
basis random_basis(const spec& options, const basis_use& use)
{
    const int seed = options.integer_argument("the seed", 1, 0, std::numeric_limits<int>::max());
    const matrix square = portable_random(seed).uniform_matrix(use.tx_antennas, use.tx_antennas);
    const matrix turned = std::complex<double>(0, 1) * (square + square.adjoint());
    const matrix identity = matrix::Identity(use.tx_antennas, use.tx_antennas);
    return {concat("random:", seed), (identity + turned).partialPivLu().solve(identity - turned)};
}

basis user_basis(const spec& options, const basis_use& use)
{
    const std::string& path = options.argument();
    constexpr size_t max_entries = 1 << 20;
    npy_array array = read_npy(path, max_entries);
    if (array.shape.size() == 1)
        array.shape.push_back(1);
    const auto size = size_t(use.tx_antennas);
    if (array.shape.size() != 2 || array.shape[0] != size || array.shape[1] < 1 ||
        array.shape[1] > size) {
        options.reject("'", path, "' has shape (", join(array.shape, ", "), "), but tx_antennas ",
                       size, " needs (", size, ", 1) to (", size, ", ", size, ")");
    }
    const matrix first = exactly_orthonormal(options, concat("'", path, "'"), array.values.data(),
                                             use.tx_antennas, int(array.shape[1]));
    return {"file:" + path, completed(first), "file:" + digest(array.values)};
}

struct basis_family {
    const char* name;
    basis (*make)(const spec&, const basis_use&);
};

constexpr std::array<basis_family, 6> bases{{
    {"sparse", sparse_basis},
    {"dense", dense_basis},
    {"hybrid", hybrid_basis},
    {"random", random_basis},
    {"gsp", gram_schmidt_basis},
    {"file", user_basis},
}};

} // namespace

basis make_basis(const std::string& text, const basis_use& use)
{
    const spec options("basis", text);
    return find_named(bases, "basis", options.name()).make(options, use);
}

/// Eq. 14.
matrix dft_matrix(int size)
{
    matrix dft(size, size);
    for (int column = 0; column < size; ++column) {
        for (int row = 0; row < size; ++row)
            dft(row, column) =
                std::polar(1 / std::sqrt(size), -2 * pi * (row * column % size) / size);
    }
    return dft;
}

/// The paper normalises a whole block at once, which is not orthonormal for T > 1, and fails if a
/// DFT column is already in the span. So this goes column by column, and passes over such columns.
matrix completed(const matrix& first)
{
    const auto size = first.rows();
    const matrix dft = dft_matrix(int(size));
    matrix columns(size, size);
    columns.leftCols(first.cols()) = first;
    // Some column always keeps 1 / size of its energy, so two rounds are enough.
    for (auto have = first.cols(), next = have; have < size; ++next) {
        matrix rest = dft.col(next % size);
        for (int pass = 0; pass < 2; ++pass)
            rest -= columns.leftCols(have) * (columns.leftCols(have).adjoint() * rest);
        if (rest.squaredNorm() > 1e-4 / double(size))
            columns.col(have++) = rest.normalized();
    }
    return columns;
}

matrix exactly_orthonormal(const spec& options, const std::string& what,
                           const std::complex<float>* values, int rows, int columns)
{
    matrix result = Eigen::Map<const Eigen::MatrixXcf>(values, columns, rows)
                        .transpose()
                        .cast<std::complex<double>>();
    const matrix identity = matrix::Identity(columns, columns);
    const double error = (result.adjoint() * result - identity).cwiseAbs().maxCoeff();
    if (error > 0.02 / std::sqrt(columns))
        options.reject(what, " must have orthonormal columns, but their inner products are off by ",
                       float(error));
    // Newton-Schulz steps; each squares the error.
    for (int step = 0; step < 5; ++step)
        result = result * (1.5 * identity - 0.5 * (result.adjoint() * result));
    return result;
}

} // namespace gr::diffmimo
