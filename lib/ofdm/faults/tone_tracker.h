// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo
{

/// Follows one tone, block by block, with a fading-memory (alpha-beta-gamma) filter on its complex
/// amplitude A, its frequency and its sweep rate. For the innovation e and the gain g,
///
///     A += alpha e,    frequency += beta Im(e / A),    sweep += gamma Im(e / A),
///     alpha = 1 - (1 - g)^3,    beta = 1.5 g^2 (2 - g),    gamma = g^3.
///
/// Subtracting the estimate also takes out about 2 g of what else lies at that frequency. So g is
/// as low as the tone's wander allows: it rises only while the innovations are correlated.
class tone_tracker
{
public:
    /// A tone must first prove that it can be predicted, which a preamble's lines cannot.
    enum class standing { on_trial, confirmed, lost };

    /// `cycles` is the frequency in cycles a block, and `noise` the variance of a block's mean
    /// there.
    tone_tracker(int block, double cycles, double noise);

    /// Subtracts the prediction for the next block from `residual`.
    void predict(cfloat* residual);

    /// Learns from `residual`, once all tones have been predicted, and corrects it. A confirmed
    /// tone is then subtracted from `samples`.
    void correct(cfloat* residual, cfloat* samples);

    standing state() const { return d_state; }
    /// Whether it has fallen silent, and is awaited. A few silent blocks are only a dropout.
    bool is_dormant() const { return d_silent_blocks > 3; }

    double cycles() const { return d_frequency / (2 * pi); }
    double power() const { return std::norm(d_amplitude); }

    /// The power of the estimate's error, over that of the signal and noise at the tone's
    /// frequency.
    double noise_gain() const { return 2 * d_used_gain; }

private:
    using cdouble = std::complex<double>;

    void subtract(cdouble amplitude, cfloat* samples) const;
    void filter(cdouble innovation);
    void judge(cdouble innovation);
    void listen(cdouble heard);

    /// Two close tones beat. The filter must keep its pace through their nulls, and take no phase
    /// from them.
    double level() const { return std::max(power(), d_mean_power); }

    std::vector<cfloat> d_wave;
    standing d_state = standing::on_trial;
    int64_t d_age = 0;
    cdouble d_amplitude; ///< at the block's centre
    double d_frequency;  ///< radians a block
    double d_sweep = 0;
    double d_mean_power = 0;
    double d_gain;
    double d_used_gain;
    double d_variance;         ///< of the innovations
    double d_covariance = 0;   ///< of those two blocks apart, which share no OFDM symbol
    cdouble d_past[2];         ///< innovations, turned by the tone's phase
    double d_trial_error = 0;  ///< the sum of |e|^2
    double d_trial_energy = 0; ///< and of |A + e|^2
    double d_benefit = 1;      ///< the energy that predictions take out, over |A|^2
    int d_silent_blocks = 0;
};

} // namespace gr::diffmimo
