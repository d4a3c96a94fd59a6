// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/state_repair.h"

#include "kernels/detection/taps.h"

#include <Eigen/SVD>

namespace gr::diffmimo
{

namespace
{

uint32_t finest_turn(const layers* shape)
{
    if (shape == nullptr)
        return 0;
    uint32_t turns = turn_of(1, std::max(shape->phases, 2));
    for (const element entry : shape->dispersions)
        turns |= entry.turn;
    return turns & (~turns + 1);
}

matrix of_lane(const lane_matrix& values, int lane)
{
    return matrix::NullaryExpr(values.rows(), values.columns(), [&](auto row, auto column) {
        return std::complex<double>(values.get(lane, int(row), int(column)));
    });
}

/// Procrustes' problem.
matrix nearest_unitary(const matrix& correlation)
{
    const Eigen::JacobiSVD<matrix, Eigen::NoQRPreconditioner> parts(
        correlation, Eigen::ComputeFullU | Eigen::ComputeFullV);
    return parts.matrixU() * parts.matrixV().adjoint();
}

/// Picks the largest entries, one in each row and column, and rounds their phases.
matrix nearest_sparse(const matrix& correlation, uint32_t turn_step)
{
    const double step = std::ldexp(2 * pi * turn_step, -32);
    Eigen::MatrixXd free = correlation.cwiseAbs2();
    matrix nearest = matrix::Zero(free.rows(), free.cols());
    for (auto left = free.rows(); left > 0; --left) {
        Eigen::Index row = 0;
        Eigen::Index column = 0;
        free.maxCoeff(&row, &column);
        nearest(row, column) =
            std::polar(1.0, step * std::round(std::arg(correlation(row, column)) / step));
        free.row(row).setConstant(-1);
        free.col(column).setConstant(-1);
    }
    return nearest;
}

} // namespace

bool state_repair::is_needed(const codebook& book)
{
    const layers* shape = book.family->structure();
    const bool is_group =
        shape != nullptr && shape->is_group && shape->pattern_count() <= shape->blocks;
    return !book.cyclic && !is_group;
}

state_repair::state_repair(const codebook& book, channel_tracker& tracker, int lanes)
    : d_tracker(tracker), d_state(*tracker.decider().state()), d_lanes(lanes),
      d_words_per_look(book.tx_antennas() / book.slots()),
      d_turn_step(finest_turn(book.family->structure())), d_shared(tracker.estimate()),
      d_offset(d_shared), d_gain(lane_values<float>(lanes)), d_energy(d_gain), d_rest(lanes)
{
}

void state_repair::restart()
{
    d_shared = d_tracker.estimate();
    d_offset.fill(0);
    std::fill(d_rest.begin(), d_rest.end(), 0);
}

void state_repair::follow(const float* levels, float usual, float* confidence)
{
    // The papers' rule, for carriers that fit clearly worse than the rest. With T < M a fast offset
    // follows wrong words rather than the slip.
    constexpr float least_gain = 0.1F;
    const float most_gain = std::max(least_gain, 0.5F / std::pow(float(d_words_per_look), 2.0F));
    for (int lane = 0; lane < d_lanes; ++lane)
        d_gain[lane] =
            std::clamp(1 - 1.3F * usual / std::max(usual, levels[lane]), least_gain, most_gain);
    d_tracker.add_step(d_gain.data(), d_offset);
    kernels::fade(d_offset, 1 - 0.1F * least_gain / float(d_words_per_look), d_energy.data());

    const float from_noise = least_gain / 2 * float(d_words_per_look) * usual;
    const float limit =
        from_noise * (1 + 4 / std::sqrt(float(d_offset.rows() * d_offset.columns())));
    for (int lane = 0; lane < d_lanes; ++lane) {
        d_rest[lane] = std::max(0, d_rest[lane] - 1);
        if (d_energy[lane] > limit && std::isfinite(d_energy[lane])) {
            confidence[lane] /= 1 + (d_energy[lane] - limit) / (float(d_words_per_look) * usual);
            if (d_rest[lane] == 0)
                realign(lane);
        }
    }
    d_tracker.estimate() = d_shared;
    d_tracker.estimate().add(d_offset, 1);
}

/// This is rare, so it may allocate.
void state_repair::realign(int lane)
{
    d_rest[lane] = 2 * d_words_per_look;
    const matrix shared = of_lane(d_shared, lane);
    const matrix offset = of_lane(d_offset, lane);
    const matrix own = shared + offset;
    // The ridge leaves alone the directions that the receiver cannot see.
    matrix correlation = shared.adjoint() * own;
    correlation.diagonal().array() += 0.1 * offset.squaredNorm();
    const matrix change =
        d_turn_step != 0 ? nearest_sparse(correlation, d_turn_step) : nearest_unitary(correlation);
    d_state.correct(lane, change);

    // What U does not explain is noise, or a slip that has not fully shown yet.
    const matrix rest = 0.75F * (own * change.adjoint() - shared);
    for (int column = 0; column < rest.cols(); ++column) {
        for (int row = 0; row < rest.rows(); ++row)
            d_offset.set(lane, row, column, cfloat(rest(row, column)));
    }
}

} // namespace gr::diffmimo
