// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/tap_gains.h"

namespace gr::diffmimo
{

/// The Kalman gains for the value and the rate of change of the taps at each delay. All links share
/// them. Time is counted in words.
///
/// A tap of power p that moves by m radians a word has a rate of variance m^2 p, which wanders by
/// about m^3 p a word. The powers are learnt from the taps, so delays without echoes take in no
/// noise. The motion m goes up while innovations agree with the recent ones, which means that the
/// filters lag, and down while they disagree.
class tap_filters
{
public:
    /// A word sees the channel in T of its M directions, so a whole look takes M / T words.
    tap_filters(int taps, int links, float words_per_look);

    /// Forgets what has been learnt about motion.
    void restart();

    /// Starts from one look, whose taps have the power in `sums`, `noise` included. The value gains
    /// become Wiener's.
    void start_frame(const planes& sums, float noise);

    /// Chooses the step for innovations of variance `noise` from the last span() words.
    void plan_step(float noise);

    /// Takes the sums from that step.
    void learn(const planes& sums, float noise);

    const planes& steps() const { return d_steps; }

    /// The words over which the next innovations are to be averaged.
    int span() const { return d_span; }

    /// The share of one word's residual that the last step took in, which is 1 - alpha.
    float gain() const { return d_gain; }

private:
    float d_link_share;
    float d_words_per_look;
    float d_first_motion;
    float d_motion;
    float d_planned_motion; ///< that the covariances stand for
    int d_span = 1;
    int d_next_span = 1;
    float d_gain = 0;
    planes d_beliefs;
    planes d_steps;
};

} // namespace gr::diffmimo
