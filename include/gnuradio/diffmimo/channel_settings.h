// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::diffmimo
{

/// A simulated channel, and the faults of the radios at its ends.
struct channel_settings {
    /// "awgn", "rayleigh", "multipath:taps=10" or "measured:FILE.npy".
    std::string model = "awgn";

    /// On a data carrier at each receive antenna, with total transmit power 1 and unit mean gain on
    /// every link. Infinity turns the noise off.
    double snr_db = 30;

    double cfo_spacings = 0; ///< frequency offset, in carrier spacings
    double sfo_ppm = 0;      ///< by how much the receiver's sample clock is fast
    uint64_t seed = 1;
};

} // namespace gr::diffmimo
