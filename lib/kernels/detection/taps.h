// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// The inner loops of tracking a channel's taps. Here a lane is a delay.
namespace gr::diffmimo::kernels
{

/// Writes one entry of every lane, with a 0 put in before lane `gap`. Zeros fill the last vector.
void write_bins(const lane_matrix& values, int row, int column, int gap, cfloat* bins);

/// The reverse. It reads as far as write_bins() writes.
void read_bins(const cfloat* bins, int gap, int row, int column, lane_matrix& values);

/// out = weights (a - b), with a weight for each lane.
void weigh_difference(const planes& a, const planes& b, const float* weights, planes& out);

/// Writes each lane's sum of squares, then multiplies the values by `factor`.
void fade(planes& values, float factor, float* energy);

/// The planes of each delay's gains, for all links alike. With the innovation e, an update and the
/// prediction that follows it are
///
///     r += rate e,    h += value e + advance r,    r *= rate_kept.
namespace tap_gain
{
enum : int { value, rate, rate_kept, advance, count };
}

/// The columns of the state, which has a row for each link: h, r, and the mean of the recent
/// innovations, each weighted by how much of it h still holds.
namespace tap_state
{
enum : int { value, rate, recent, count };
}

/// The planes of sums over links: of |h|^2, of Re(e conj(recent)), and of |recent|^2.
namespace tap_sum
{
enum : int { power, correlation, recent_energy, count };
}

/// Updates and predicts one link's state. The new values are also written to `predicted`.
void track_taps(const cfloat* innovations, const planes& gains, int link, lane_matrix& state,
                cfloat* predicted, planes& sums);

/// Adds `scale` times `taps` to one link's values, and their squares to the power.
void add_to_taps(const cfloat* taps, float scale, int link, lane_matrix& state, planes& sums);

/// Multiplies one link's values by their gains, and writes them to `taps` too.
void shrink_taps(const planes& gains, int link, lane_matrix& state, cfloat* taps);

} // namespace gr::diffmimo::kernels
