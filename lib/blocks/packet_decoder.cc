// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "blocks/shared_stats.h"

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
          burst_stage(config), d_codec(link().codec()),
          d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag))
    {
        message_port_register_out(keys().pdus);
    }

    decoder_stats stats() const override { return d_stats.get(); }

    /// The scheduler ends a block without outputs as soon as its input is used up.
    bool stop() override
    {
        if (input_ends_after(0))
            on_end();
        return stage::stop();
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        d_packet = packet;
        d_tag = tag;
        d_alpha = 0;
        return d_codec.air_bits(packet);
    }

    int continue_burst(int items) override
    {
        const float* soft = input<float>()[0];
        d_soft.insert(d_soft.end(), soft, soft + items);
        if (int64_t(d_soft.size()) + link().width() > d_codec.air_bits(d_packet)) {
            const uint64_t first = position();
            get_tags_in_range(d_alpha_tags, 0, first, first + items, keys().alpha);
            for (const tag_t& tag : d_alpha_tags)
                d_alpha = as_number(tag.value, 0);
        }
        return items;
    }

    void end_burst(bool whole) override
    {
        if (whole) {
            const uint8_t* payload = d_codec.decode(d_packet, d_soft.data());
            count(payload != nullptr);
            if (payload != nullptr)
                deliver(payload);
        } else {
            d_stats.update([](decoder_stats& stats) { ++stats.packets_cut; });
        }
        d_soft.clear();
    }

    void count(bool good)
    {
        d_stats.update([&](decoder_stats& stats) {
            ++(good ? stats.packets_ok : stats.packets_failed);
            stats.payload_bytes += good ? d_packet.payload_bytes : 0;
            const auto bursts = double(stats.packets_ok + stats.packets_failed);
            const auto average = [&](double& mean, double value) {
                mean += (value - mean) / bursts;
            };
            average(stats.mean_snr_db, read_number(d_tag, keys().snr_db, 0));
            average(stats.mean_cfo_spacings, read_number(d_tag, keys().cfo_spacings, 0));
            average(stats.mean_alpha, d_alpha);
        });
    }

    void deliver(const uint8_t* payload)
    {
        const int bytes = d_packet.payload_bytes;
        const pmt::pmt_t metadata =
            pmt::dict_add(d_tag, keys().mean_alpha, pmt::from_double(d_alpha));
        message_port_pub(keys().pdus, pmt::cons(metadata, pmt::init_u8vector(bytes, payload)));
        if (d_length_key) {
            tag_next(d_length_key, pmt::from_long(bytes));
            std::copy_n(payload, bytes, emit<uint8_t>(bytes)[0]);
        }
    }

    payload_codec d_codec;
    pmt::pmt_t d_length_key;
    packet_info d_packet;
    pmt::pmt_t d_tag;
    std::vector<float> d_soft;
    std::vector<tag_t> d_alpha_tags;
    double d_alpha = 0;
    shared_stats<decoder_stats> d_stats;
};

} // namespace

packet_decoder::sptr packet_decoder::make(const link_config& config, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<packet_decoder_impl>(config, length_tag);
}

} // namespace gr::diffmimo
