// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/detector_choice.h"
#include "modem/packet_reader.h"
#include "modem/packet_sender.h"

#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// Refuses sizes that no kind of link takes, and writes alpha and the FEC in their usual spelling.
link_settings checked_settings(link_settings settings);

/// Refuses a detector's table of `per_carrier` values that would be too large.
void require_memory(const std::string& what, int64_t per_carrier, int carriers);

/// A checked configuration: what a modem's and an uplink's have in common.
class link_plan
{
public:
    virtual ~link_plan() = default;

    link_settings settings; ///< with defaults written out
    burst_format format;
    detector_choice detection;      ///< the detector that runs
    std::vector<packet_info> modes; ///< as packets without a length; mode 0 is the settings' own

    int carriers() const { return settings.carriers; }

    /// Refuses a mode that does not exist, with the list.
    packet_info packet(int payload_bytes, int sequence, int mode) const;

    /// That one carrier sends in a slot of data, after the FEC.
    double payload_bits_per_carrier(const packet_info& mode) const;

    /// Why mode 0 is decoded in one pass only; empty if it can have more.
    virtual std::string why_one_pass(int payload_bytes) const = 0;

    /// In mode 0: bits that all carriers together send in one word's time, or in one user's round.
    int width() const { return format.width(); }

    virtual payload_codec codec() const { return {carriers(), carriers(), width() / carriers()}; }
    virtual int users() const { return 1; }

    /// The slots after each of which a drifting offset takes a step.
    virtual int word_slots() const = 0;

    /// That a packet takes on each antenna, without padding.
    virtual int64_t samples(const packet_info& packet) const = 0;

    // As in link_config.
    virtual int bits_per_word() const = 0;
    virtual double med() const = 0;
    virtual double diversity_product() const = 0;

    /// Refuses what only the simulator can do.
    virtual void require_air_format() const;

    /// The two ends. Both read this plan for as long as they live, and refuse what cannot run.
    virtual std::unique_ptr<packet_sender> sender(int user, int pad) const = 0;
    virtual std::unique_ptr<packet_reader> reader(reader_options options) const = 0;

protected:
    link_plan(link_settings resolved, burst_format bursts, detector_choice chosen);
};

} // namespace gr::diffmimo
