// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// The inner loops of simulated fading. Sample arrays are padded to whole tiles.
namespace gr::diffmimo::kernels
{

/// out = exp(j phases).
void unit_phasors(const float* phases, int count, cfloat* out);

/// phasors *= steps, both 1 x 1, and then sums += phasors. The phasors stay on the unit circle.
void spin_phasors(const lane_matrix& steps, lane_matrix& phasors, cfloat* sums);

/// out[n] += weight * sum over m of gains(n, m) in[m], in each lane. A null in[m] is silent.
void add_flat_paths(const lane_matrix& gains, const cfloat* const* in, cfloat weight,
                    cfloat* const* out);

} // namespace gr::diffmimo::kernels
