// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"

#include <gnuradio/diffmimo/packet_decoder.h>

namespace gr::diffmimo
{

namespace
{

class packet_decoder_impl : public packet_decoder, public burst_stage
{
public:
    packet_decoder_impl(const link_config& config, const std::string& length_tag)
        : gr::block("diffmimo_packet_decoder", ports<float>(1),
                    ports<uint8_t>(length_tag.empty() ? 0 : 1)),
          burst_stage(config), d_codec(plan_of(config).codec()), d_width(plan_of(config).width()),
          d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag))
    {
        message_port_register_out(keys().pdus);
    }

    decoder_stats stats() const override { return d_stats.get(); }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        d_packet = {read_burst(packet, tag)};
        d_tag = tag;
        d_soft.clear();
        return d_codec.air_bits(packet);
    }

    int continue_burst(int items) override
    {
        const float* soft = input<float>()[0];
        d_soft.insert(d_soft.end(), soft, soft + items);
        if (int64_t(d_soft.size()) + d_width > d_codec.air_bits(d_packet.burst.packet)) {
            const uint64_t first = position();
            get_tags_in_range(d_alpha_tags, 0, first, first + items, keys().alpha);
            for (const tag_t& tag : d_alpha_tags)
                d_packet.mean_alpha = as_number(tag.value, 0);
        }
        return items;
    }

    void end_burst(bool whole) override
    {
        if (whole)
            d_packet.decode(d_codec, d_soft);
        d_stats.update([&](decoder_stats& stats) { d_packet.count_in(stats); });
        if (d_packet.payload == nullptr)
            return;
        message_port_pub(keys().pdus, make_pdu(d_tag, d_packet));
        if (const int bytes = d_packet.burst.packet.payload_bytes; d_length_key) {
            tag_next(d_length_key, pmt::from_long(bytes));
            std::copy_n(d_packet.payload, bytes, emit<uint8_t>(bytes)[0]);
        }
    }

    payload_codec d_codec;
    int d_width;
    pmt::pmt_t d_length_key;
    packet_report d_packet;
    pmt::pmt_t d_tag;
    std::vector<float> d_soft;
    std::vector<tag_t> d_alpha_tags;
    shared_stats<decoder_stats> d_stats;
};

} // namespace

packet_decoder::sptr packet_decoder::make(const link_config& config, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<packet_decoder_impl>(config, length_tag);
}

} // namespace gr::diffmimo
