// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo
{

/// Turns a frequency response H into taps h, by regularised least squares. They minimise
///
///     mean over k of |sum over l of h[l] exp(-j 2 pi f[k] l) - H[k]|^2 + sum over l of w[l]
///     |h[l]|^2.
///
/// Nothing is asked between the band's edge and half the sample rate, so the taps die away much
/// sooner than those of a sinc or of an inverse FFT with zeros on the empty carriers.
class tap_fit
{
public:
    /// `frequencies` f are in cycles a sample. There is a tap for each of the positive `weights` w.
    tap_fit(std::vector<double> frequencies, const std::vector<double>& weights);

    /// The taps of `response` when it is delayed by `delay` samples, which need not be whole.
    /// Returns the energy of what they miss, summed over the frequencies.
    double fit(const cfloat* response, double delay, cfloat* taps);

private:
    std::vector<double> d_frequencies;
    std::vector<std::complex<double>> d_transform; ///< from taps to response, column by column
    std::vector<std::complex<double>> d_inverse;   ///< and back
    std::vector<std::complex<double>> d_turns;     ///< exp(-j 2 pi f d_delay)
    double d_delay = 0;
};

} // namespace gr::diffmimo
