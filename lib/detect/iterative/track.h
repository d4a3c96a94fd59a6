// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/iterative/smoothing.h"

namespace gr::diffmimo
{

/// A hypothesis of how parameters move: each has a value and a slope, and both take random walks.
struct motion_model {
    double first_slope_variance;
    double value_noise; ///< process noise, as variance a slot
    double slope_noise;
};

/// Parameters that are measured at a series of points in time, and their estimates there.
///
/// A Kalman filter runs for each hypothesis, and the one that has predicted best so far is
/// believed. All parameters have the same model and the same noise, so they share its covariance
/// and gains.
class parameter_track
{
public:
    /// `size` is 1, or a whole number of tiles.
    void start(size_t size, const std::vector<motion_model>& models);

    /// Appends a point, and predicts it.
    void add_point(float time);

    /// The hypothesis that is believed.
    size_t best() const { return d_best; }

    /// Where a point's measurement goes, and its variance; infinity if there is none.
    float* measured(size_t point) { return &d_measured[point * d_size]; }
    float& variance(size_t point) { return d_points[point].variance; }
    float time(size_t point) const { return d_points[point].time; }

    kernels::track_state estimate(size_t point)
    {
        return {&d_estimates[2 * point * d_size], &d_estimates[(2 * point + 1) * d_size]};
    }

    /// Sets a point's estimate from the measurements that update() has taken.
    void predict(size_t point);
    void update(size_t point);

    /// Sets every estimate from all measurements, which it uses up: a Rauch-Tung-Striebel smoother,
    /// in Bryson and Frazier's form, which inverts no matrix.
    void smooth();

private:
    struct filter {
        motion_model model;
        double covariance[3]; ///< of the value, of value and slope, and of the slope
        double error;         ///< the innovations' energy so far, over the measurements' variance
    };

    struct moment {
        float time;
        float variance;
        kernels::smoother_gains gains;
    };

    void restart();
    kernels::track_state state(size_t index)
    {
        return {&d_states[2 * index * d_size], &d_states[(2 * index + 1) * d_size]};
    }
    static kernels::smoother_gains advance(filter& one, double elapsed, double variance);
    float step(const kernels::track_state& from, const kernels::smoother_gains& gains, size_t point,
               const kernels::track_state& to, float* innovation);

    size_t d_size = 0;
    std::vector<filter> d_filters;
    size_t d_best = 0;
    size_t d_updates = 0;
    float d_time = 0;
    std::vector<moment> d_points;
    aligned_vector<float> d_states; ///< of each filter
    aligned_vector<float> d_measured;
    aligned_vector<float> d_estimates;
};

} // namespace gr::diffmimo
