// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks receiver and uplink_receiver.
#include "blocks/receiving_stage.h"
#include "blocks/shell.h"

#include <gnuradio/diffmimo/uplink_receiver.h>

namespace gr::diffmimo
{

namespace
{

/// Gives out good packets as PDUs, and as each user's stream of bytes if there is a length tag.
class delivering_stage : public receiving_stage
{
public:
    delivering_stage(const link_config& link, const std::string& length_tag, double samp_rate,
                     int iterations = 1)
        : receiving_stage(link, samp_rate, {{}, true, false, iterations}),
          d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag))
    {
        for (int user = 0; user < link.users() && link.is_uplink(); ++user)
            message_port_register_out(d_user_ports.emplace_back(pmt::intern(concat("pdus", user))));
    }

private:
    void on_packet(const packet_report& packet, const pmt::pmt_t& tag) override
    {
        if (packet.payload == nullptr)
            return;
        const pmt::pmt_t pdu = make_pdu(tag, packet);
        message_port_pub(keys().pdus, pdu);
        if (!d_user_ports.empty())
            message_port_pub(d_user_ports[packet.user], pdu);
        if (const int bytes = packet.burst.packet.payload_bytes; d_length_key) {
            tag_next(packet.user, d_length_key, pmt::from_long(bytes));
            std::copy_n(packet.payload, bytes, emit_on<uint8_t>(packet.user, bytes));
        }
    }

    pmt::pmt_t d_length_key;
    std::vector<pmt::pmt_t> d_user_ports;
};

class receiver_impl : public receiver, public shell<delivering_stage>
{
public:
    receiver_impl(const link_config& config, const std::string& length_tag, double samp_rate,
                  int iterations)
        : gr::hier_block2("diffmimo_receiver", ports<gr_complex>(config.settings().rx_antennas),
                          ports<uint8_t>(length_tag.empty() ? 0 : 1)),
          shell(config, length_tag, samp_rate, iterations)
    {
    }

    receiver_stats stats() const override { return worker().modem().stats(0); }
    void set_alpha(const std::string& alpha) override { worker().modem().set_alpha(alpha); }
};

class uplink_receiver_impl : public uplink_receiver, public shell<delivering_stage>
{
public:
    uplink_receiver_impl(const link_config& config, const std::string& length_tag, double samp_rate)
        : gr::hier_block2("diffmimo_uplink_receiver",
                          ports<gr_complex>(config.settings().rx_antennas),
                          ports<uint8_t>(length_tag.empty() ? 0 : config.users())),
          shell(config, length_tag, samp_rate)
    {
    }

    receiver_stats stats(int user) const override { return worker().modem().stats(user); }
};

} // namespace

receiver::sptr receiver::make(const link_config& config, const std::string& length_tag,
                              double samp_rate, int iterations)
{
    modem_of(config);
    return gnuradio::make_block_sptr<receiver_impl>(config, length_tag, samp_rate, iterations);
}

uplink_receiver::sptr uplink_receiver::make(const link_config& config,
                                            const std::string& length_tag, double samp_rate)
{
    uplink_of(config);
    return gnuradio::make_block_sptr<uplink_receiver_impl>(config, length_tag, samp_rate);
}

} // namespace gr::diffmimo
