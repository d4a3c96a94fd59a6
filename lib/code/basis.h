// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

namespace gr::diffmimo
{

/// A unitary matrix [E_1 ... E_{M/T}]. Its columns are the reference, and its first T columns
/// project the square state onto the antennas.
struct basis {
    std::string name; ///< the full `--basis` value
    matrix columns;
};

basis make_basis(const std::string& text, int tx_antennas);

std::vector<std::string> basis_families();

} // namespace gr::diffmimo
