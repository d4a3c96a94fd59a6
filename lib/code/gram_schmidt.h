// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/basis.h"
#include "code/portable_random.h"

#include <functional>

/// Bases whose first columns use only P antennas. Ishikawa et al., "Differential-Detection Aided
/// Large-Scale Generalized Spatial Modulation ...", sec. IV-A.
namespace gr::diffmimo
{

/// Rates and improves the first columns E of a basis, by the least distance between words X E.
class projection_designer
{
public:
    projection_designer(const basis_use& use, int active);

    /// False if the code has too many pairs of words to rate.
    bool can_rate() const { return !d_ends.empty(); }

    matrix random_start(portable_random& random) const;
    double min_distance_squared(const matrix& first) const;

    /// Gradient ascent on a soft minimum that hardens as it goes. Zero rows stay zero. It stops
    /// early once `go_on` returns false.
    matrix climb(matrix first, const std::function<bool()>& go_on) const;

private:
    struct term {
        int row;
        int column;
        std::complex<double> value;
    };

    void find_distances(const matrix& first, std::vector<double>& distances) const;

    int d_antennas;
    int d_slots;
    int d_active;
    std::vector<term> d_terms; ///< the entries of X^H X' for each pair in turn
    std::vector<size_t> d_ends;
};

/// The `--basis` value that has these first columns.
std::string gram_schmidt_name(const matrix& first);

} // namespace gr::diffmimo
