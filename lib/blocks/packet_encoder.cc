// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/packet_stage.h"

#include <gnuradio/diffmimo/packet_encoder.h>

namespace gr::diffmimo
{

namespace
{

class packet_encoder_impl : public packet_encoder, public packet_stage
{
public:
    packet_encoder_impl(const link_config& config, const std::string& length_tag, int queue_depth)
        : gr::block("diffmimo_packet_encoder", ports<uint8_t>(length_tag.empty() ? 0 : 1),
                    ports<uint8_t>(1)),
          packet_stage(config, length_tag, queue_depth, false), d_codec(plan().codec())
    {
    }

    bool send(const std::vector<uint8_t>& payload) override { return queue(payload); }
    bool wait_for_room(double timeout) override { return await_room(timeout); }
    encoder_stats stats() const override { return counters(); }

private:
    void begin_packet(const packet_info& packet, const uint8_t* payload) override
    {
        tag_next(keys().burst, describe_packet(packet));
        d_codec.encode(packet, payload, emit<uint8_t>(int(d_codec.air_bits(packet)))[0]);
    }

    payload_codec d_codec;
};

} // namespace

packet_encoder::sptr packet_encoder::make(const link_config& config, const std::string& length_tag,
                                          int queue_depth)
{
    return gnuradio::make_block_sptr<packet_encoder_impl>(config, length_tag, queue_depth);
}

} // namespace gr::diffmimo
