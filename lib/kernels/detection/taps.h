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

/// The planes of what each delay's filter does in one step, on all links alike.
namespace tap_step
{
enum : int {
    value_gain,
    rate_gain,
    rate_kept, ///< the share of the corrected rate that goes on
    advance,   ///< how many times the corrected rate is added to the value
    count
};
}

/// The columns of the state, which has a row for each link.
namespace tap_state
{
enum : int {
    value,
    rate,
    recent, ///< the past innovations, as much as the value still holds of each
    count
};
}

/// The planes of sums over links.
namespace tap_sum
{
enum : int {
    power,     ///< of the values
    agreement, ///< of the innovations with the recent ones
    recent_energy,
    count
};
}

/// Corrects one link's taps by their innovations and steps them on. Their new values are written to
/// `predicted`.
void track_taps(const cfloat* innovations, const planes& steps, int link, lane_matrix& state,
                cfloat* predicted, planes& sums);

/// Adds `scale` times `taps` to one link's values, and their squares to the power.
void add_to_taps(const cfloat* taps, float scale, int link, lane_matrix& state, planes& sums);

/// Multiplies one link's values by their gains, and writes them to `taps` too.
void shrink_taps(const planes& steps, int link, lane_matrix& state, cfloat* taps);

} // namespace gr::diffmimo::kernels
