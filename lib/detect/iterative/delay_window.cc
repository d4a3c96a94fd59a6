// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/iterative/delay_window.h"

#include "kernels/iterative/smoothing.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

constexpr int band_lanes = 4 * tile_lanes;

/// Samples beyond each end of the prefix, for the skirts of an echo between samples.
constexpr double window_margin = 1;

/// e, as a share of a strong eigenvalue of R. An echo at the window's edge keeps all but about
/// -30 dB of itself in one pass, and what is left is learnt in the next.
constexpr double wiener_floor = 2e-3;

/// I - e (R + e I)^-1, by Gauss-Jordan elimination.
aligned_vector<float> wiener_filter(const int* bins, int lanes, double share)
{
    std::vector<std::vector<double>> inverse(lanes, std::vector<double>(lanes));
    for (int k = 0; k < lanes; ++k) {
        for (int l = 0; l < lanes; ++l) {
            const double angle = pi * (bins[k] - bins[l]);
            inverse[k][l] = k == l ? share + wiener_floor : std::sin(share * angle) / angle;
        }
    }
    for (int k = 0; k < lanes; ++k) {
        const double pivot = std::exchange(inverse[k][k], 1);
        for (double& value : inverse[k])
            value /= pivot;
        for (int row = 0; row < lanes; ++row) {
            const double factor = row == k ? 0 : std::exchange(inverse[row][k], 0);
            for (int l = 0; l < lanes; ++l)
                inverse[row][l] -= factor * inverse[k][l];
        }
    }
    const size_t row = size_t(tiles_for(lanes)) * tile_lanes;
    aligned_vector<float> rows(lanes * row);
    for (int k = 0; k < lanes; ++k) {
        for (int l = 0; l < lanes; ++l)
            rows[k * row + l] = float((k == l ? 1 : 0) - wiener_floor * inverse[k][l]);
    }
    return rows;
}

} // namespace

delay_window::delay_window(const carrier_map& map, double extra_samples)
    : d_middle_tilt(float(-pi * (map.cp() + extra_samples) / map.fft()))
{
    const double share = std::min(1.0, (map.cp() + extra_samples + 2 * window_margin) / map.fft());
    d_gain = 1 / share;
    std::pair<int, int> shape;
    for (int first = 0; first < map.carriers(); first += band_lanes) {
        const int lanes = std::min(band_lanes, map.carriers() - first);
        const int* bins = &map.bins()[first];
        // Only the last band and the one with the empty centre differ from the band before.
        if (const std::pair own(lanes, bins[lanes - 1] - bins[0]); std::exchange(shape, own) != own)
            d_filters.push_back(wiener_filter(bins, lanes, share));
        d_bands.push_back({first, lanes, d_filters.size() - 1});
    }
}

void delay_window::apply(int count, const float* in, float scale, const float* base,
                         float* out) const
{
    for (const band& part : d_bands) {
        const size_t first = size_t(part.first_lane) * count;
        kernels::filter_across_lanes(d_filters[part.filter].data(), part.lanes, count, in + first,
                                     scale, base + first, out + first);
    }
}

} // namespace gr::diffmimo
