// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/layers.h"

/// Figures of merit. Those with `give_up` may stop at any value under it.
namespace gr::diffmimo
{

/// Refuses dispersion matrices with too many pairs to go through. In a group, one of a pair can
/// always be the identity.
void require_few_pairs(int matrices, int size, bool is_group);

/// The least squared distance between two words X E, rings included. Refuses a code with too many
/// pairs to go through.
double min_distance_squared(const code& words, const matrix& projection, double give_up = 0);

/// Paper C eq. 5a: half the least |det(X - X')|^(1/M) over all pairs, leaving out any rings.
double diversity_product(const code& words, int tx_antennas, double give_up = 0);

/// Paper C eq. 20, or nothing if there are too many pairs.
std::optional<double> average_product(const code& words, int tx_antennas);

} // namespace gr::diffmimo
