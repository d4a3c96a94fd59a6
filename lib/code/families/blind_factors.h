// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

/// Diagonal cyclic codes for detection that is blind to frequency offset. Paper D: Gao et al.,
/// "Maximum Likelihood Detection for Differential Unitary Space-Time Modulation with Carrier
/// Frequency Offset".
namespace gr::diffmimo
{

/// |tr(X^H X')| for two words that are `step` apart.
double word_overlap(int order, const std::vector<int>& factors, int step);

/// Zeta of eq. 32, the largest overlap. Lower is better.
double modified_diversity_product(int order, const std::vector<int>& factors);

/// The least step between two words that differ only by a common phase, or 0 if none do.
int blind_ambiguity(int order, const std::vector<int>& factors);

/// Those of tables I and II, or else the result of a short search. Part of the air format.
std::vector<int> default_blind_factors(int order, int count);

/// Tries every set if there are few enough, and otherwise climbs from random ones. `go_on` is told
/// the lowest zeta so far, and returns whether the search may go on.
std::vector<int> search_blind_factors(int order, std::vector<int> start, uint64_t seed,
                                      const std::function<bool(double)>& go_on);

} // namespace gr::diffmimo
