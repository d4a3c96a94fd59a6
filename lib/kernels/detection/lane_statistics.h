// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

/// What detectors work out from each carrier's fit. Arrays come from lane_values(), and those that
/// are summed have zeros after the last lane.
namespace gr::diffmimo::kernels
{

/// The mean of the values, with each held to `cap` at most.
float capped_mean(const float* values, int lanes, float cap);

/// levels += share (values - levels).
void smooth(const float* values, int lanes, float share, float* levels);

/// weights = scale / max(levels, least). Returns the sum of the weights times `values`.
float weigh_by_level(const float* levels, int lanes, float least, float scale, const float* values,
                     float* weights);

/// The sums of weight, weight x, weight x^2, error and error x, for the fit of a line.
std::array<float, 5> line_moments(const float* weight, const float* error, const float* x,
                                  int lanes);

} // namespace gr::diffmimo::kernels
