// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::diffmimo
{

/// Good factors for the code `name`, which is a `--code` value without u: for diversity product if
/// words are square, otherwise for distance in one slot. The choice is part of the air format.
std::vector<int> default_factors(const std::string& name, int count, int order, bool square);

/// Rates the factors of a diagonal cyclic code by its worst word.
class cyclic_merit
{
public:
    /// By diversity product if `weights` is empty. Otherwise by squared distance, with these
    /// shares of the power on the antennas.
    cyclic_merit(int order, std::vector<double> weights);

    /// May stop at any value under `give_up`.
    double operator()(const std::vector<int>& factors, double give_up = 0);

private:
    std::vector<double> d_weights;
    std::vector<double> d_of_step;
    std::vector<int> d_words; ///< those that were worst lately come first
};

} // namespace gr::diffmimo
