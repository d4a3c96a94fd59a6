// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks transmitter and uplink_transmitter: the plain transmitter in a flowgraph.
#include "blocks/burst_tag.h"
#include "blocks/packet_stage.h"
#include "blocks/shell.h"
#include "uplink/round.h"

#include <gnuradio/diffmimo/transmitter.h>
#include <gnuradio/diffmimo/uplink_transmitter.h>

namespace gr::diffmimo
{

namespace
{

struct sending_options {
    std::string length_tag;
    int queue_depth;
    pmt::pmt_t length_key; ///< of the tag that gives a burst's length; null for none
    int pad = 0;
    int user = 0;
};

class sending_stage : public packet_stage
{
public:
    sending_stage(const link_config& config, const sending_options& options)
        : packet_stage(config, options.length_tag, options.queue_depth, true),
          d_sender(plan().sender(options.user, options.pad)), d_length_key(options.length_key),
          d_keeps_time(config.is_uplink() && options.length_tag.empty())
    {
    }

private:
    void begin_packet(const packet_info& packet, const uint8_t* payload) override
    {
        d_sender->start(packet, payload);
    }

    bool continue_packet() override
    {
        const packet_sender::piece piece = d_sender->next();
        if (piece.samples > 0)
            d_sender->write(room_for(piece));
        return piece.samples > 0;
    }

    cfloat* const* room_for(const packet_sender::piece& piece)
    {
        if (piece.opens)
            tag_next(keys().burst, describe_packet(*piece.opens));
        if (piece.opens && d_length_key)
            tag_next(d_length_key, pmt::from_long(piece.burst_samples));
        return emit<cfloat>(piece.samples);
    }

    /// An uplink's user who has no packet sends a silent round.
    bool runs_idle() override { return d_keeps_time && !finished(); }

    void on_idle() override
    {
        const auto samples = int(plan().format.samples(whole_round));
        cfloat* const* out = room_for({samples, whole_round, samples});
        for (int m = 0; m < plan().settings.tx_antennas; ++m)
            std::fill_n(out[m], samples, cfloat());
    }

    std::unique_ptr<packet_sender> d_sender;
    pmt::pmt_t d_length_key;
    bool d_keeps_time;
};

io_signature::sptr byte_ports(const sending_options& options)
{
    return ports<uint8_t>(options.length_tag.empty() ? 0 : 1);
}

class transmitter_impl : public transmitter, public shell<sending_stage>
{
public:
    transmitter_impl(const link_config& config, const sending_options& options)
        : gr::hier_block2("diffmimo_transmitter", byte_ports(options),
                          ports<gr_complex>(config.settings().tx_antennas)),
          shell(config, options)
    {
    }

    bool send(const std::vector<uint8_t>& payload) override { return worker().queue(payload); }
    bool wait_for_room(double timeout) override { return worker().await_room(timeout); }
    encoder_stats stats() const override { return worker().counters(); }
    void set_mode(int mode) override { worker().choose_mode(mode); }
};

class uplink_transmitter_impl : public uplink_transmitter, public shell<sending_stage>
{
public:
    uplink_transmitter_impl(const link_config& config, const sending_options& options)
        : gr::hier_block2("diffmimo_uplink_transmitter", byte_ports(options),
                          ports<gr_complex>(config.settings().tx_antennas)),
          shell(config, options)
    {
    }

    bool send(const std::vector<uint8_t>& payload) override { return worker().queue(payload); }
    bool wait_for_room(double timeout) override { return worker().await_room(timeout); }
    encoder_stats stats() const override { return worker().counters(); }
};

} // namespace

transmitter::sptr transmitter::make(const link_config& config, const std::string& length_tag,
                                    int queue_depth, const std::string& burst_tag, int pad,
                                    int mode)
{
    modem_of(config).packet(1, 0, mode);
    auto made = gnuradio::make_block_sptr<transmitter_impl>(
        config, sending_options{length_tag, queue_depth, burst_length_key(burst_tag), pad});
    made->set_mode(mode);
    return made;
}

uplink_transmitter::sptr uplink_transmitter::make(const link_config& config, int user,
                                                  const std::string& length_tag, int queue_depth,
                                                  const std::string& burst_tag)
{
    uplink_of(config);
    const pmt::pmt_t key = burst_tag.empty() ? nullptr : burst_length_key(burst_tag);
    return gnuradio::make_block_sptr<uplink_transmitter_impl>(
        config, sending_options{length_tag, queue_depth, key, 0, user});
}

} // namespace gr::diffmimo
