// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/personality.h"

#include <gnuradio/diffmimo/channel_settings.h>

#include <uhd/types/device_addr.hpp>

#include <optional>

/// The software USRP: a UHD module that UHD's own clients open as "type=virtual".
namespace gr::diffmimo::usrp
{

constexpr int max_channels = 4;

/// The device arguments. docs/radios.md describes each.
struct device_options {
    /// Refuses unknown keys, and values that cannot work.
    explicit device_options(const uhd::device_addr_t& arguments);

    personality product;
    channel_settings channel;   ///< with the SNR at the sender's reference gain
    channel_settings front_end; ///< the receiver's faults, which follow its gain
    double ppm = 1;             ///< by how much the transmitter's carrier is high
    double doppler_hz = 0;
    std::optional<double> master_clock_rate;
    int boards = 1;

    /// For how many seconds the sample clock waits for a host that has fallen behind.
    double patience = 5;

    /// Faults, which strike once this many samples have been sent.
    std::optional<int64_t> overflow_after;
    std::optional<int64_t> stall_after;
    int64_t overflow_samples = 1000;

    /// Seconds by which the transmitter's time is ahead, as if the host were so much slower.
    double late_by = 0;

    std::string send_to;
    std::string listen_to;
    std::string peer;
};

} // namespace gr::diffmimo::usrp
