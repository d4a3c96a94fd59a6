// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/header.h"

#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// The most receive antennas for which a burst in a mode of the ladder is kept and read.
constexpr int max_ladder_rx_antennas = 16;

/// The modes from 1 up, sturdiest first, as packets without a length. Empty past the limits on
/// antennas.
std::vector<packet_info> ladder_of(const link_settings& settings);

/// The SNR at which a mode was measured to lose 10 % of packets, if it was for these settings.
std::optional<double> measured_threshold(const link_settings& settings, int mode);

} // namespace gr::diffmimo
