// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/stats.h>

namespace gr::diffmimo
{

/// Turns packets of 1 to 65535 bytes into the bits of a burst: CRC, scrambler, FEC, interleaver.
///
/// Packets come as PDUs on the message port "pdus", or from a byte stream. The output has one bit
/// in each byte, and the tag "diffmimo_burst" on each burst's first.
class DIFFMIMO_API packet_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_encoder>;

    /// \param config the link
    /// \param length_tag if not empty, the block has a byte input, which tags of this name cut into
    ///        packets; a stream waits for the transmitter, so it never loses any
    /// \param queue_depth PDUs that may wait; more are dropped
    static sptr make(const link_config& config, const std::string& length_tag = "",
                     int queue_depth = 64);

    /// Queues a packet, from any thread. False if the queue was full and it was dropped. Throws
    /// std::invalid_argument if its length is not allowed.
    virtual bool send(const std::vector<uint8_t>& payload) = 0;

    virtual encoder_stats stats() const = 0;

    /// Whether the queue has room, now or within `timeout` seconds. The wait ends early once the
    /// flowgraph has stood still for 2 s.
    virtual bool wait_for_room(double timeout) = 0;
};

} // namespace gr::diffmimo
