// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/phase_loop.h"

#include "kernels/detection/lane_statistics.h"

#include <cmath>

namespace gr::diffmimo
{

phase_loop::phase_loop(const std::vector<int>& carrier_bins, const frame_layout& frame)
    : d_carriers(int(carrier_bins.size())), d_frame(frame),
      d_position(lane_values<float>(d_carriers)), d_phasors(d_carriers, 1, 1)
{
    const int edge = std::max({1, -carrier_bins.front(), carrier_bins.back()});
    for (int k = 0; k < d_carriers; ++k)
        d_position[k] = float(carrier_bins[k]) / float(edge);
}

void phase_loop::restart()
{
    d_common = d_slope = {};
    d_words = 0;
    d_variance_ratio = 0;
}

const lane_matrix& phase_loop::advance()
{
    d_common.phase += d_common.frequency;
    if (std::abs(d_common.phase) > pi)
        d_common.phase = std::remainder(d_common.phase, 2 * pi);
    d_slope.phase += d_slope.frequency;
    kernels::make_turn(float(d_common.phase), float(d_slope.phase), d_position.data(), d_phasors);
    return d_phasors;
}

std::optional<phase_loop::phase_line> phase_loop::detect_error(const kernels::word_fit& fit) const
{
    // Holds the slope still when all the energy sits at one frequency. It is 3 % of the 1/3 that
    // x^2 averages over a flat band.
    constexpr double slope_ridge = 0.01;
    const auto sums = kernels::line_moments(fit.predicted_energy.data(), fit.quadrature.data(),
                                            d_position.data(), d_carriers);
    const double weight = sums[0];
    const double weight_x = sums[1];
    const double weight_xx = sums[2] + slope_ridge * weight;
    const double error = sums[3];
    const double error_x = sums[4];
    const double determinant = weight * weight_xx - weight_x * weight_x;
    if (!(determinant > 0 && std::isfinite(determinant + error + error_x)))
        return std::nullopt;
    const auto sine = [&](double moment) { return std::clamp(moment / determinant, -1.0, 1.0); };
    return phase_line{sine(error * weight_xx - error_x * weight_x),
                      sine(error_x * weight - error * weight_x), weight};
}

void phase_loop::restart_from_first_word(const kernels::word_fit& fit)
{
    const phase_line error = detect_error(fit).value_or(phase_line{0, 0});
    // From the middle of the reference to the middle of the word.
    const double slots = (d_frame.reference_slots + d_frame.word_slots) / 2.0;
    d_common = {0, d_common.frequency + error.common / slots};
    d_slope = {0, d_slope.frequency + error.slope / slots};
}

phase_loop::phase_line phase_loop::filter_error(const phase_line& error, double wide_gain,
                                                int words)
{
    // The floor: a natural frequency sqrt(Ki) of 0.14 radians a word, and a damping factor
    // Kp / (2 sqrt(Ki)) of 0.88.
    constexpr double least_kp = 0.25;
    constexpr double least_ki = 0.02;
    // A widened loop has Ki = this times Kp^2, a damping factor of 1.1.
    constexpr double wide_ki_ratio = 0.2;
    // The synchroniser has fixed a line, which is two points. The reference counts for its age.
    const double n = double(++d_words) + 2 + 0.5 * d_frame.reference_slots / d_frame.word_slots;
    const double kp = std::max(least_kp, 2 * (2 * n - 1) / (n * (n + 1)));
    const double ki = std::max(least_ki, 6 / (n * (n + 1)));
    const double common_ki = std::max(ki, wide_ki_ratio * wide_gain * wide_gain);
    const phase_line correction{std::max(kp, wide_gain) * error.common, kp * error.slope};
    d_common.phase += correction.common;
    d_common.frequency += common_ki * error.common / (words * d_frame.word_slots);
    d_slope.phase += correction.slope;
    d_slope.frequency += ki * error.slope / (words * d_frame.word_slots);
    return correction;
}

void phase_loop::update(const kernels::word_fit& fit, int words)
{
    if (const auto error = detect_error(fit))
        filter_error(*error, 0, words);
}

/// Noise gives the phase error the variance R = noise variance / (2 energy). If its real variance
/// is S, the Kalman gain is 1 - R / S.
void phase_loop::update_adaptively(const lane_matrix& received, float noise_variance,
                                   kernels::word_fit& fit)
{
    // S / R is averaged over about four words. On noise alone it then is 1, with a standard
    // deviation of 0.53, so R is taken times a margin that noise seldom reaches.
    constexpr double ratio_smoothing = 0.25;
    constexpr double noise_margin = 3;
    const auto error = detect_error(fit);
    if (!error)
        return;
    const double ratio = 2 * error->energy * error->common * error->common / noise_variance;
    d_variance_ratio += ratio_smoothing * (ratio - d_variance_ratio);
    const double wide_gain = std::max(0.0, 1 - noise_margin / d_variance_ratio);
    const phase_line correction = filter_error(*error, wide_gain, 1);
    if (wide_gain > 0)
        kernels::turn_residual(received, float(correction.common), float(correction.slope),
                               d_position.data(), fit.residual);
}

} // namespace gr::diffmimo
