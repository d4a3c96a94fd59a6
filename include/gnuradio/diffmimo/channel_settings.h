// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::diffmimo
{

/// A simulated channel, and the faults of the radios at its ends.
struct channel_settings {
    /// "awgn", "rayleigh", "rician:K=4", "multipath:taps=10", "mmwave:speed=5", "tdl-a" to
    /// "tdl-e", "tgn-a" to "tgn-f", "measured:FILE.npy" or "csi:FILE.npy".
    std::string model = "awgn";

    /// On a data carrier at each receive antenna, with total transmit power 1 and unit mean gain on
    /// every link. Infinity turns the noise off.
    double snr_db = 30;

    double cfo_spacings = 0; ///< frequency offset, in carrier spacings
    double sfo_ppm = 0;      ///< by how much the receiver's sample clock is fast
    uint64_t seed = 1;

    double doppler = 0;        ///< the largest Doppler shift of Jakes' model, in cycles a slot
    double cfo_drift = 0;      ///< width of the uniform step that the offset takes after each word
    double rx_correlation = 0; ///< of the fading at neighbouring receive antennas
    double tx_correlation = 0; ///< likewise for transmit antennas

    double phase_noise = 0;  ///< the oscillator's 3 dB linewidth, in carrier spacings
    double iq_gain_db = 0;   ///< of the receiver's Q branch against its I branch
    double iq_phase_deg = 0; ///< by which the branches miss a right angle
    double dc_offset = 0;    ///< added to I, where full scale is 1
    int adc_bits = 0;        ///< of the converter, which clips at full scale; 0 for none

    // In an uplink. The users between the first and the last are evenly spaced.
    double user_power_db =
        0; ///< by how much the last user is weaker than the first, who has snr_db
    double user_cfo =
        0; ///< the last user's own offset in carrier spacings; the first has minus that
    int user_delay = 0; ///< samples by which the last user is later than the first

    /// Tones, pulses and gain steps at the receiver, joined by plus signs, as in
    /// "tone:freq=10.5,level_db=5+pulse:length=160,period=5000".
    std::string interference = "none";
};

} // namespace gr::diffmimo
