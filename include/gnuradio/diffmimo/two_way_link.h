// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/two_way_settings.h>
#include <gnuradio/hier_block2.h>

namespace gr::diffmimo
{

/// One end of a full-duplex link that delivers packets in order and exactly once: a transmitter, a
/// receiver, and ARQ and rate control between them. Nothing is encrypted or authenticated.
///
/// N sample streams come in and M go out, as of a receiver and a transmitter. Packets to send come
/// on the message port "pdus" or from send(). Those that arrive leave on "pdus" if that is
/// connected, and else wait for receive(). Any thread may call any method.
///
/// Behind a live radio it keeps time by the samples that come in, and else by the host's clock.
class DIFFMIMO_API two_way_link : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<two_way_link>;

    /// \param config the link, which both ends share
    /// \param settings this end's own
    /// \param iterations the most passes over a burst
    /// \param burst_tag names the tag that gives each burst's length
    static sptr make(const link_config& config, const two_way_settings& settings,
                     int iterations = default_iterations,
                     const std::string& burst_tag = "burst_len");

    /// Queues a packet of 1 to max_two_way_bytes, or else throws std::invalid_argument. False if
    /// the queue was full and it was dropped.
    virtual bool send(const std::vector<uint8_t>& payload) = 0;

    /// Whether the queue has room, now or within `timeout` seconds. The wait ends early once the
    /// flowgraph has stood still for 2 s.
    virtual bool wait_for_room(double timeout) = 0;

    /// The next packet, if one comes within `timeout` seconds. While none is read, the peer is held
    /// back and nothing is lost. The wait ends early as that for room does.
    virtual std::optional<std::vector<uint8_t>> receive(double timeout) = 0;

    virtual two_way_stats stats() const = 0;
};

} // namespace gr::diffmimo
