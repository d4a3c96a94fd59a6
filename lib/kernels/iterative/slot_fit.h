// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/iterative/demap.h"

namespace gr::diffmimo::kernels
{

/// One slot, y = H x + noise on each lane. Arrays of planes are [tile][plane][lane]; a channel's
/// planes are [rx antenna][stream][real, imaginary].
struct slot_planes {
    static constexpr int most_streams = 16;

    int lanes;
    int rx_antennas;
    int streams;
    const float* bins;            ///< each lane's frequency, in carrier spacings
    const float* carrier_weights; ///< a plane for each antenna: the usual noise over its own, or 0
    const float* step_weights;    ///< likewise, for the score alone
    const float* antenna_weights; ///< the same for each antenna in this slot
    float most_residual;          ///< a lane with r times as much counts 1 / r in fit_slot()
    float* received;              ///< y: two planes for each antenna
    float* channel;               ///< H
};

/// Where the trackers put a slot: H = value + elapsed slope, and y is turned back by
/// phase + tilt bin.
struct slot_estimate {
    const float* value;
    const float* slope;
    float elapsed;
    float phase;
    float tilt;
    float noise_variance;
};

/// The matched filter. Fills the slot's y, from carriers that lie in whole tiles for each antenna,
/// and its H. Then writes the statistics of demap.h.
void match_slot(const slot_planes& slot, const cfloat* carriers, const slot_estimate& estimate,
                float* statistics);

/// Weighted sums over a slot's antennas and lanes.
struct slot_fit {
    float turn[2];      ///< Im(conj(H x) y), times 1 and the bin
    float power[3];     ///< |H x|^2, times 1, the bin and its square
    float score_energy; ///< the squared magnitude of the score
};

/// From the moments of x: adds the score E[(y - H x) x^H], weighted, to `score`, and E|y - H x|^2
/// to a plane for each antenna in `residuals`. Its weighted sum over lanes goes to
/// `antenna_residuals`.
slot_fit fit_slot(const slot_planes& slot, const float* moments, float* score, float* residuals,
                  float* antenna_residuals);

/// Multiplies `count` pairs of planes by exp(-j (phase + tilt bin)).
void turn_planes(int lanes, int count, const float* bins, float phase, float tilt, float* pairs);

} // namespace gr::diffmimo::kernels
