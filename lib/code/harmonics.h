// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "kernels/detection/harmonics.h"

namespace gr::diffmimo
{

/// The table for kernels::search_harmonics(), or nothing if it would be too large.
std::optional<kernels::harmonic_table> make_harmonics(int order, const std::vector<int>& factors,
                                                      const matrix& projection);

} // namespace gr::diffmimo
