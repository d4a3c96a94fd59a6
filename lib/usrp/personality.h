// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/ranges.hpp>

#include <string>
#include <vector>

namespace gr::diffmimo::usrp
{

/// What sets one product apart from another. The defaults are those of a radio without quirks.
struct personality {
    std::string name = "generic";
    std::vector<std::string> front_ends{"0", "1", "2", "3"};
    uhd::meta_range_t freq{70e6, 72e9};
    uhd::meta_range_t tx_gain{0, 60, 0.25};
    uhd::meta_range_t rx_gain{0, 60, 0.25};
    double master_clock_rate = 200e6;

    /// The transmit gain at which the device argument `snr` holds.
    double reference_gain_db = 0;

    /// From a sender at its reference gain to this receiver at 0 dB. At 30 dB of receive gain the
    /// modem's bursts are then 31 dB under full scale, and 20 dB more makes them clip.
    double path_loss_db = 50;

    /// For how long nothing leaves the amplifier at the start of a burst.
    double warm_up_s = 0;

    /// If not 0, a burst travels in packets of this many samples. Each has a time, and each that is
    /// late is reported by every channel and dropped.
    int timed_packet_samples = 0;

    /// Whether a stop waits behind a timed start, which then gives one sample.
    bool queues_commands = false;

    /// Whether the rules of b210_clock.h hold.
    bool has_b210_clock = false;

    /// Refuses an unknown name.
    static const personality& named(const std::string& name);
};

} // namespace gr::diffmimo::usrp
