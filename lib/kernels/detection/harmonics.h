// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

/// The search over a diagonal cyclic code, whose word w is diag(z^(u_m w)) E with z = exp(j 2 pi /
/// L).
///
/// |Y - G X E|^2 is a short sum of sinusoids in w: one for each antenna from the correlation with
/// Y, and one for each pair of antennas from the Gram matrix of G. Their symmetries give the
/// metrics of four words for the price of one.
namespace gr::diffmimo::kernels
{

struct harmonic_table {
    /// Adds Re(weight * first^H second * z^(frequency w)) to the metric. Both are columns of G,
    /// except that `first` counts on into the columns of Y.
    struct term {
        int first = 0;
        int second = 0;
        cfloat weight;
        int harmonic = 0;   ///< index of the frequency; 0 is the constant
        cfloat sine_weight; ///< -weight, or weight if the frequency was folded from above L / 2
    };

    int order = 0;
    int even_harmonics = 0; ///< they come first, the constant among them
    int harmonics = 0;
    std::vector<term> terms; ///< those with the same `second` are together

    /// The cosine and sine of each harmonic, for w from 0 to past L / 4: [w / 2][harmonic][w %
    /// 2][2].
    std::vector<float> waves;
};

/// As search_words(). `scratch` has two planes for each harmonic.
void search_harmonics(const lane_matrix& estimate, const lane_matrix& received,
                      const harmonic_table& table, planes& scratch, planes& metrics, int32_t* best,
                      lane_part part = {});

} // namespace gr::diffmimo::kernels
