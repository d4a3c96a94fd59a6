// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

namespace gr::diffmimo::kernels
{

/// The iterative receiver's soft bits are odds, P(1) / P(0), which is exp(LLR). Its recursions are
/// then exact sums of products. Odds stay between 1 / most_odds and this, an LLR of 11.5.
constexpr float most_odds = 1e5F;

} // namespace gr::diffmimo::kernels
