// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/phase_loop.h"

#include "kernels/detection/misfit.h"

#include <cmath>

namespace gr::diffmimo
{

phase_loop::phase_loop(const std::vector<int>& carrier_bins, const frame_layout& frame)
    : d_carriers(int(carrier_bins.size())), d_frame(frame),
      d_position(lane_values<float>(d_carriers)), d_turn(d_carriers, 1, 1)
{
    const int edge = std::max({1, -carrier_bins.front(), carrier_bins.back()});
    for (int k = 0; k < d_carriers; ++k)
        d_position[k] = float(carrier_bins[k]) / float(edge);
}

void phase_loop::restart()
{
    d_phase = {};
    d_slope = {};
    d_words = 0;
    d_surprise = 0;
}

const lane_matrix& phase_loop::next_turn()
{
    d_phase.value += d_phase.per_slot;
    if (std::abs(d_phase.value) > pi)
        d_phase.value = std::remainder(d_phase.value, 2 * pi);
    d_slope.value += d_slope.per_slot;
    kernels::make_turn(float(d_phase.value), float(d_slope.value), d_position.data(), d_turn);
    return d_turn;
}

std::optional<phase_loop::line> phase_loop::measure(const kernels::word_fit& fit) const
{
    const auto sums = kernels::line_moments(fit.predicted_energy.data(), fit.quadrature.data(),
                                            d_position.data(), d_carriers);
    const double weight = sums[0];
    const double weight_x = sums[1];
    // The ridge holds the slope still when all the energy sits at one frequency.
    const double weight_xx = sums[2] + 0.01 * weight;
    const double error = sums[3];
    const double error_x = sums[4];
    const double determinant = weight * weight_xx - weight_x * weight_x;
    if (!(determinant > 0 && std::isfinite(determinant + error + error_x)))
        return std::nullopt;
    const auto angle = [&](double moment) { return std::clamp(moment / determinant, -1.0, 1.0); };
    return line{angle(error * weight_xx - error_x * weight_x),
                angle(error_x * weight - error * weight_x), weight};
}

void phase_loop::restart_from_first_word(const kernels::word_fit& fit)
{
    const line error = measure(fit).value_or(line{0, 0});
    const double mean_age = (d_frame.reference_slots + d_frame.word_slots) / 2.0;
    d_phase = {0, d_phase.per_slot + error.phase / mean_age};
    d_slope = {0, d_slope.per_slot + error.slope / mean_age};
}

phase_loop::line phase_loop::steer(const line& error, double hurry)
{
    // The synchroniser's estimate and the reference count as the first points of the line.
    const double points =
        double(++d_words) + 2 + 0.5 * d_frame.reference_slots / d_frame.word_slots;
    const double span = points * (points + 1);
    const double value_gain = std::max(0.25, 2 * (2 * points - 1) / span);
    const double rate_gain = std::max(0.02, 6 / span);
    const line change{std::max(value_gain, hurry) * error.phase, value_gain * error.slope};
    d_phase.value += change.phase;
    d_phase.per_slot += std::max(rate_gain, 0.2 * hurry * hurry) * error.phase / d_frame.word_slots;
    d_slope.value += change.slope;
    d_slope.per_slot += rate_gain * error.slope / d_frame.word_slots;
    return change;
}

void phase_loop::correct(const kernels::word_fit& fit)
{
    if (const auto error = measure(fit))
        steer(*error, 0);
}

void phase_loop::take_over(const lane_matrix& received, float noise_variance,
                           kernels::word_fit& fit)
{
    const auto error = measure(fit);
    if (!error)
        return;
    d_surprise +=
        0.25 * (2 * error->weight * error->phase * error->phase / noise_variance - d_surprise);
    const double hurry = std::max(0.0, 1 - 3 / d_surprise);
    const line change = steer(*error, hurry);
    if (hurry > 0)
        kernels::turn_residual(received, float(change.phase), float(change.slope),
                               d_position.data(), fit.residual);
}

} // namespace gr::diffmimo
