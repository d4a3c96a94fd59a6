// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/tracking.h"
#include "ofdm/frame_layout.h"

#include <optional>

namespace gr::diffmimo
{

/// Two decision-directed second-order PLLs: one for the common phase that residual CFO adds, and
/// one for the slope of phase across the carriers that a sampling-clock offset adds.
///
/// The phase detector fits a line over the carriers to Im tr((G S)^H Y) / |G S|^2, the sine of each
/// one's phase error, by least squares with the weights |G S|^2. With the error e of word n,
///
///     phase += Kp e,    frequency += Ki e,
///     Kp = 2 (2 n - 1) / (n (n + 1)),    Ki = 6 / (n (n + 1)).
///
/// These gains make the loop the least-squares line through all phases so far, so it acquires at
/// once. They settle at a floor, where it goes on tracking the oscillator.
class phase_loop
{
public:
    phase_loop(const std::vector<int>& carrier_bins, const frame_layout& frame);

    void restart();

    /// Steps one slot on, and returns each carrier's exp(-j predicted phase).
    const lane_matrix& advance();
    const lane_matrix& phasors() const { return d_phasors; }

    /// `words` have passed since the last update.
    void update(const kernels::word_fit& fit, int words = 1);

    /// As update(), but while the phase errors are more than noise explains, as with a poor
    /// oscillator, the loop widens. It then takes its correction out of `fit.residual` too, so that
    /// the channel estimate does not make the same one.
    void update_adaptively(const lane_matrix& received, float noise_variance,
                           kernels::word_fit& fit);

    /// Goes back to the burst's start, at the frequency that explains its first word's error.
    void restart_from_first_word(const kernels::word_fit& fit);

private:
    struct nco {
        double phase = 0;
        double frequency = 0; ///< radians a slot
    };

    struct phase_line {
        double common;
        double slope;      ///< radians from the centre to the band's edge
        double energy = 0; ///< that it was measured on, the sum of |G S|^2
    };

    std::optional<phase_line> detect_error(const kernels::word_fit& fit) const;

    /// Returns the correction. The common phase's Kp is at least `wide_gain`.
    phase_line filter_error(const phase_line& error, double wide_gain, int words);

    int d_carriers;
    frame_layout d_frame;
    aligned_vector<float> d_position; ///< of each carrier, -1 to 1 across the band
    lane_matrix d_phasors;
    nco d_common;
    nco d_slope;
    int64_t d_words = 0;
    double d_variance_ratio = 0; ///< of the recent phase errors, over what noise would cause
};

} // namespace gr::diffmimo
