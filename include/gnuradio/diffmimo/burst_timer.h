// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

#include <functional>

namespace gr::diffmimo
{

/// Goes between a transmitter and a USRP sink, and gives each burst a time to go on the air, as the
/// tag "tx_time". A USRP keeps several channels aligned only in timed bursts.
///
/// A burst whose time is far off waits here, since the sink gives up on a radio that takes nothing
/// for a second. The message port "times" gives each burst's start and end, as a pair of seconds.
class DIFFMIMO_API burst_timer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_timer>;

    /// \param config the link
    /// \param samp_rate the rate that the radio really has
    /// \param clock gives the radio's time in seconds; it is called from the block's thread
    /// \param lead seconds that the host is given to bring a burst to the radio
    /// \param gap the least seconds between two bursts
    /// \param burst_tag names the tag that gives each burst's length
    /// \param lead_in seconds of zeros before each burst, in which an amplifier comes on
    static sptr make(const link_config& config, double samp_rate, std::function<double()> clock,
                     double lead = 0.1, double gap = 1e-4,
                     const std::string& burst_tag = "burst_len", double lead_in = 0);

    /// Takes effect from the next burst.
    virtual void set_samp_rate(double samp_rate) = 0;

    /// The bursts that have been given a time.
    virtual uint64_t bursts() const = 0;

    /// When the last of them ends, in the radio's seconds.
    virtual double end_time() const = 0;
};

} // namespace gr::diffmimo
