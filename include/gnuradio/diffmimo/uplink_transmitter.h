// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/packet_encoder.h>
#include <gnuradio/hier_block2.h>

namespace gr::diffmimo
{

/// One user of an uplink: packets in, M sample streams out.
///
/// The output is a run of rounds of one length, without gaps. Start all users' streams together,
/// to within the cyclic prefix, and their rounds stay aligned. To keep that time, a transmitter
/// that takes PDUs sends silent rounds while it has no packet. One with a byte input waits for it.
class DIFFMIMO_API uplink_transmitter : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<uplink_transmitter>;

    /// `user` counts from 0. With a `burst_tag`, each round has its length in a tag of that name,
    /// as a USRP sink and burst_timer need. The other parameters are those of packet_encoder.
    static sptr make(const link_config& config, int user, const std::string& length_tag = "",
                     int queue_depth = 64, const std::string& burst_tag = "");

    /// See packet_encoder::send().
    virtual bool send(const std::vector<uint8_t>& payload) = 0;

    virtual encoder_stats stats() const = 0;

    /// Whether the queue has room, now or within `timeout` seconds. The wait ends early once the
    /// flowgraph has stood still for 2 s.
    virtual bool wait_for_room(double timeout) = 0;
};

} // namespace gr::diffmimo
