// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_plan.h"
#include "detect/word_detector.h"
#include "ofdm/burst_format.h"

#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

class uplink_code;

/// All that is worked out once from a link's settings.
struct scheme {
    /// Refuses settings that cannot work.
    explicit scheme(const link_settings& wanted);
    static const scheme& of(const link_config& config) { return *config.d_scheme; }

    link_settings given;
    link_settings settings; ///< with defaults written out
    codebook book;
    burst_format format;
    int fec;

    int carriers() const { return settings.carriers; }

    /// Bits that all carriers together send in one word's time, or one user's round.
    int width() const { return format.width(); }

    payload_codec codec() const;

    /// On each antenna, without padding.
    int64_t samples(const packet_info& packet) const;

    channel_plan channel(const channel_settings& wanted) const;

    int users() const;
    bool is_uplink() const;

    /// Each refuses the other kind of link.
    const uplink_code& uplink() const;
    void require_one_user() const;

    /// The detector reads this scheme's tables for as long as it lives.
    std::unique_ptr<word_detector> detector(const std::string& alpha, bool threaded = false) const;

    /// Refuses what only the simulator can do.
    void require_air_format() const;
};

} // namespace gr::diffmimo
