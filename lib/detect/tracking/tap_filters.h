// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/tap_gains.h"

namespace gr::diffmimo
{

/// The covariances and gains of a two-state Kalman filter for each delay. All M N links have the
/// same statistics and so share them; tap_tracker holds the links' states.
///
/// Time is counted in words. The state is a tap's value h and its rate r, and h is measured in
/// noise of variance R. From one update to the next, n words later,
///
///     F = | 1  n |        Q = q n | n^2 / 3   n / 2 |
///         | 0  1 |                | n / 2     1     |
///
/// A tap of power p, with a Doppler spread of w radians a word, has a rate of variance w^2 p that
/// is renewed in about 1 / w words. So the process noise q is of the order of w^3 p.
///
/// p is learnt for each delay, so one without an echo takes in no noise. w is common to all, and
/// is learnt from the innovations, which are white if it is right: filters that lag make them
/// correlate with the recent ones, and filters that follow the noise make them anticorrelate.
class tap_filters
{
public:
    /// A word probes T of the channel's M dimensions, so a sounding of all takes M / T words.
    tap_filters(int taps, int links, float sounding_words);

    /// Forgets the Doppler spread.
    void restart() { d_doppler = d_initial_doppler; }

    /// Starts from a reference whose taps have the power in `sums`, noise of variance `noise`
    /// included. The value gains become Wiener's.
    void start_frame(const planes& sums, float noise);

    /// Finds the gains for a measurement with R = `noise`, and predicts the next covariance.
    void compute_gains(float noise);

    /// Learns p, w and the update interval from the sums of the update that used those gains.
    void adapt(const planes& sums, float noise);

    const planes& gains() const { return d_gains; }

    /// The words whose innovations are averaged for the next update.
    int interval() const { return d_interval; }

    /// The share of one word's residual that the last update took in, which is 1 - alpha.
    float mean_gain() const { return d_mean_gain; }

private:
    float d_link_share;
    float d_sounding_words;
    float d_initial_doppler;
    float d_doppler;
    float d_modelled_doppler; ///< that the covariances stand for
    int d_interval = 1;
    int d_next_interval = 1;
    float d_mean_gain = 0;
    planes d_model;
    planes d_gains;
};

} // namespace gr::diffmimo
