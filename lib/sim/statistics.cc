// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/diffmimo/simulator.h>

#include <boost/math/special_functions/beta.hpp>

namespace gr::diffmimo
{

namespace
{

void add(error_count& sum, const error_count& part)
{
    sum.trials += part.trials;
    sum.errors += part.errors;
    sum.frames += part.frames;
    sum.frames_in_error += part.frames_in_error;
    sum.sum_of_squares += part.sum_of_squares;
}

/// How many errors count as one independent event.
double clumping(const error_count& count)
{
    const auto errors = double(count.errors);
    const auto frames = double(count.frames);
    const double frame_trials = double(count.trials) / frames;
    const double binomial = errors * (1 - errors / double(count.trials));
    if (count.frames < 2 || binomial == 0)
        return frame_trials;
    const double variance =
        (count.sum_of_squares - errors * errors / frames) * frames / (frames - 1);
    return std::clamp(variance / binomial, 1.0, frame_trials);
}

} // namespace

tally& tally::operator+=(const tally& other)
{
    add(bits, other.bits);
    add(words, other.words);
    add(packets, other.packets);
    add(second_bits, other.second_bits);
    tracking_error += other.tracking_error;
    tracking_noise += other.tracking_noise;
    information += other.information;
    alpha += other.alpha;
    search_operations += other.search_operations;
    passes += other.passes;
    return *this;
}

/// Clopper and Pearson's interval on the effective sample size, as in Korn and Graubard,
/// "Confidence Intervals for Proportions with Small Expected Number of Positive Counts Estimated
/// from Survey Data".
interval confidence_interval(const error_count& count, double burst)
{
    constexpr double tail = 0.025;
    if (count.trials == 0 || count.frames == 0)
        return {0, 1};
    const double half_frame = std::max(1.0, double(count.trials) / double(count.frames) / 2);
    const double clump = count.errors > 0 ? clumping(count) : burst > 0 ? burst : half_frame;
    const double wrong = double(count.errors) / clump;
    const double right = double(count.trials - count.errors) / clump;
    return {wrong > 0 ? boost::math::ibeta_inv(wrong, right + 1, tail) : 0,
            right > 0 ? boost::math::ibeta_inv(wrong + 1, right, 1 - tail) : 1};
}

} // namespace gr::diffmimo
