// SPDX-License-Identifier: GPL-3.0-or-later
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", sec.
// IV-A.
#include "code/basis.h"

#include "kernels/planes.h"

#include <array>

namespace gr::diffmimo
{

namespace
{

basis sparse_basis(const spec& options, int tx_antennas)
{
    options.allow({});
    return {"sparse", matrix::Identity(tx_antennas, tx_antennas)};
}

/// The DFT matrix, eq. 14.
basis dense_basis(const spec& options, int tx_antennas)
{
    options.allow({});
    matrix dft(tx_antennas, tx_antennas);
    for (int column = 0; column < tx_antennas; ++column) {
        for (int row = 0; row < tx_antennas; ++row) {
            dft(row, column) = std::polar(1 / std::sqrt(tx_antennas),
                                          -2 * pi * (row * column % tx_antennas) / tx_antennas);
        }
    }
    return {"dense", dft};
}

struct basis_family {
    const char* name;
    basis (*make)(const spec&, int tx_antennas);
};

constexpr std::array<basis_family, 2> bases{{
    {"sparse", sparse_basis},
    {"dense", dense_basis},
}};

} // namespace

basis make_basis(const std::string& text, int tx_antennas)
{
    const spec options("basis", text);
    return find_named(bases, "basis", options.name()).make(options, tx_antennas);
}

std::vector<std::string> basis_families() { return names_of(bases); }

} // namespace gr::diffmimo
