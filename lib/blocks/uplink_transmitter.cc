// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "uplink/uplink_round.h"

#include <gnuradio/diffmimo/uplink_transmitter.h>

namespace gr::diffmimo
{

namespace
{

/// From the bits of packets to the samples of rounds.
class uplink_modulator : public burst_stage
{
public:
    uplink_modulator(const link_config& config, int user, bool keeps_time)
        : gr::block("diffmimo_uplink_modulator", ports<uint8_t>(1),
                    ports<cfloat>(config.settings().tx_antennas)),
          burst_stage(config), d_sender(link(), user), d_keeps_time(keeps_time),
          d_round_samples(int(link().format.samples(whole_round)))
    {
        d_bits.reserve(link().width());
        set_relative_rate(d_round_samples, link().width());
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& /*tag*/) override
    {
        d_packet = packet;
        d_round = 0;
        d_bits.clear();
        return link().format.words(packet) * link().width();
    }

    int continue_burst(int items) override
    {
        const int taken = std::min(items, link().width() - int(d_bits.size()));
        d_bits.insert(d_bits.end(), input<uint8_t>()[0], input<uint8_t>()[0] + taken);
        if (int(d_bits.size()) == link().width()) {
            d_sender.write(*d_packet, d_round++ == 0, d_bits.data(), next_round());
            d_bits.clear();
        }
        return taken;
    }

    void end_burst(bool /*whole*/) override { d_packet.reset(); }

    bool runs_idle() const override { return d_keeps_time && !d_packet; }

    void on_idle() override
    {
        cfloat* const* out = next_round();
        for (int m = 0; m < link().book.tx_antennas(); ++m)
            std::fill_n(out[m], d_round_samples, cfloat());
    }

    cfloat* const* next_round()
    {
        tag_next(keys().burst, describe_packet(whole_round));
        return emit<cfloat>(d_round_samples);
    }

    round_sender d_sender;
    bool d_keeps_time;
    int d_round_samples;
    std::optional<packet_info> d_packet;
    std::vector<uint8_t> d_bits;
    int64_t d_round = 0;
};

class uplink_transmitter_impl : public uplink_transmitter
{
public:
    uplink_transmitter_impl(const link_config& config, int user, const std::string& length_tag,
                            int queue_depth)
        : gr::hier_block2("diffmimo_uplink_transmitter", ports<uint8_t>(length_tag.empty() ? 0 : 1),
                          ports<gr_complex>(config.settings().tx_antennas)),
          d_packets(packet_encoder::make(config, length_tag, queue_depth))
    {
        const auto rounds =
            gnuradio::make_block_sptr<uplink_modulator>(config, user, length_tag.empty());
        connect(d_packets, 0, rounds, 0);
        for (int m = 0; m < config.settings().tx_antennas; ++m)
            connect(rounds, m, self(), m);
        if (!length_tag.empty())
            connect(self(), 0, d_packets, 0);
        message_port_register_hier_in(keys().pdus);
        msg_connect(unowned(this), keys().pdus, d_packets, keys().pdus);
    }

    bool send(const std::vector<uint8_t>& payload) override { return d_packets->send(payload); }
    encoder_stats stats() const override { return d_packets->stats(); }

private:
    packet_encoder::sptr d_packets;
};

} // namespace

uplink_transmitter::sptr uplink_transmitter::make(const link_config& config, int user,
                                                  const std::string& length_tag, int queue_depth)
{
    require_range("user", user, 0, scheme::of(config).uplink().users - 1);
    return gnuradio::make_block_sptr<uplink_transmitter_impl>(config, user, length_tag,
                                                              queue_depth);
}

} // namespace gr::diffmimo
