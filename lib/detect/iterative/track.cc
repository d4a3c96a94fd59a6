// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/iterative/track.h"

namespace gr::diffmimo
{

void parameter_track::start(size_t size, const std::vector<motion_model>& models)
{
    d_size = size;
    d_points.clear();
    d_filters.resize(models.size());
    for (size_t index = 0; index < models.size(); ++index)
        d_filters[index].model = models[index];
    restart();
}

void parameter_track::add_point(float time)
{
    d_points.push_back({time, HUGE_VALF, {}});
    if (d_measured.size() < d_size * d_points.size()) {
        d_measured.resize(d_size * d_points.size());
        d_estimates.resize(2 * d_measured.size());
    }
    predict(d_points.size() - 1);
}

void parameter_track::restart()
{
    // So vague that the first measurement is taken as it is.
    constexpr double unknown = 1e3;
    for (filter& one : d_filters)
        one = {one.model, {unknown, 0, one.model.first_slope_variance}, 0};
    d_states.assign(2 * d_size * d_filters.size(), 0);
    d_best = d_updates = 0;
}

/// With F = [1, t; 0, 1] and the process noise Q over t slots:
///
///     P = F P F^T + Q,   K = P[., 0] / (P[0][0] + R),   P -= K P[0, .]
kernels::smoother_gains parameter_track::advance(filter& one, double elapsed, double variance)
{
    auto& [value, both, slope] = one.covariance;
    const double noise = one.model.slope_noise * elapsed;
    value += elapsed * (2 * both + elapsed * (slope + noise / 3) + one.model.value_noise);
    both += elapsed * (slope + noise / 2);
    slope += noise;
    const double inverse = 1 / (value + variance);
    const double gains[2] = {value * inverse, both * inverse};
    slope -= gains[1] * both;
    both -= gains[0] * both;
    value -= gains[0] * value;
    return {float(elapsed),
            {float(value), float(both), float(slope)},
            {float(gains[0]), float(gains[1])},
            float(inverse)};
}

float parameter_track::step(const kernels::track_state& from, const kernels::smoother_gains& gains,
                            size_t point, const kernels::track_state& to, float* innovation)
{
    if (d_size > 1)
        return kernels::filter_step(d_size, from, gains.elapsed, measured(point), gains.gain, to,
                                    innovation);
    const float value = *from.value + gains.elapsed * *from.slope;
    const float error = *measured(point) - value;
    *to.value = value + gains.gain[0] * error;
    *to.slope = *from.slope + gains.gain[1] * error;
    if (innovation != nullptr)
        *innovation = error;
    return error * error;
}

void parameter_track::predict(size_t point)
{
    const kernels::track_state from = state(d_best);
    const kernels::track_state to = estimate(point);
    const float elapsed = d_updates == 0 ? 0 : time(point) - d_time;
    for (size_t i = 0; i < d_size; ++i) {
        to.value[i] = from.value[i] + elapsed * from.slope[i];
        to.slope[i] = from.slope[i];
    }
}

void parameter_track::update(size_t point)
{
    const float elapsed = d_updates == 0 ? 0 : time(point) - d_time;
    d_best = 0;
    for (size_t index = 0; index < d_filters.size(); ++index) {
        filter& one = d_filters[index];
        const auto gains = advance(one, elapsed, variance(point));
        const float error = step(state(index), gains, point, state(index), nullptr);
        one.error += d_updates == 0 ? 0 : error / variance(point);
        d_best = one.error < d_filters[d_best].error ? index : d_best;
    }
    d_time = time(point);
    ++d_updates;
}

void parameter_track::smooth()
{
    if (d_updates == 0 && d_filters.size() > 1) {
        for (size_t point = 0; point < d_points.size(); ++point)
            update(point);
    }
    const size_t best = d_best;
    restart();
    filter chosen = d_filters[best];
    for (size_t point = 0; point < d_points.size(); ++point) {
        moment& now = d_points[point];
        now.gains = advance(chosen, point == 0 ? 0 : now.time - time(point - 1), now.variance);
        step(point == 0 ? state(0) : estimate(point - 1), now.gains, point, estimate(point),
             measured(point));
    }

    const kernels::track_state adjoint = state(0);
    float elapsed = 0;
    for (size_t point = d_points.size(); point-- > 0;) {
        kernels::smoother_gains gains = d_points[point].gains;
        std::swap(gains.elapsed, elapsed);
        const kernels::track_state now = estimate(point);
        if (d_size > 1) {
            kernels::smoother_step(d_size, gains, measured(point), adjoint, now);
            continue;
        }
        float& of_value = *adjoint.value;
        const float of_slope = *adjoint.slope += gains.elapsed * of_value;
        *now.value += gains.covariance[0] * of_value + gains.covariance[1] * of_slope;
        *now.slope += gains.covariance[1] * of_value + gains.covariance[2] * of_slope;
        of_value += gains.inverse_variance * *measured(point) - gains.gain[0] * of_value -
                    gains.gain[1] * of_slope;
    }
    restart();
}

} // namespace gr::diffmimo
