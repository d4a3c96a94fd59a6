// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/packet_encoder.h>
#include <gnuradio/hier_block2.h>

namespace gr::diffmimo
{

/// Packets in, M sample streams out: the work of packet_encoder, mapper, reference_inserter and
/// ofdm_modulator.
class DIFFMIMO_API transmitter : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<transmitter>;

    /// The parameters are those of packet_encoder and ofdm_modulator, and then one of
    /// link_config::modes(). A PDU whose metadata has the key "mode" is sent in that mode instead.
    static sptr make(const link_config& config, const std::string& length_tag = "",
                     int queue_depth = 64, const std::string& burst_tag = "burst_len", int pad = 32,
                     int mode = 0);

    /// See packet_encoder::send().
    virtual bool send(const std::vector<uint8_t>& payload) = 0;

    virtual encoder_stats stats() const = 0;

    /// For the packets that come from now on. It may be called while the flowgraph runs, and throws
    /// std::invalid_argument for a mode that the link does not have.
    virtual void set_mode(int mode) = 0;

    /// Whether the queue has room, now or within `timeout` seconds. The wait ends early once the
    /// flowgraph has stood still for 2 s.
    virtual bool wait_for_room(double timeout) = 0;
};

} // namespace gr::diffmimo
