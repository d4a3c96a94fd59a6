// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "blocks/shared_stats.h"
#include "uplink/uplink_round.h"

#include <gnuradio/diffmimo/uplink_receiver.h>

namespace gr::diffmimo
{

namespace
{

/// From the carriers of rounds to a stream of soft bits for each user. All get the bits of every
/// round, but only a round that opens a packet is tagged, so decoders pass over a silent user's.
class user_splitter : public burst_stage
{
public:
    explicit user_splitter(const link_config& config)
        : gr::block("diffmimo_uplink_detector",
                    ports<cfloat>(config.settings().rx_antennas, config.settings().carriers),
                    ports<float>(config.users())),
          burst_stage(config), d_reader(link()),
          d_soft(config.users(), std::vector<float>(link().width())),
          d_header_errors(config.users())
    {
        set_relative_rate(link().width(), link().uplink().round_slots());
    }

    uint64_t header_errors(int user) const { return d_header_errors[user].get(); }

private:
    int64_t begin_burst(const packet_info& /*packet*/, const pmt::pmt_t& tag) override
    {
        d_tag = tag;
        d_reader.restart();
        return link().uplink().round_slots();
    }

    int continue_burst(int /*items*/) override
    {
        if (!d_reader.add_slot(input<cfloat>()))
            return 1;
        for (unsigned user = 0; user < d_soft.size(); ++user) {
            const round_reader::user_round found = d_reader.read(int(user), d_soft[user].data());
            if (found.opens)
                tag_next(user, keys().burst, describe(user, *found.opens, found));
            if (found.header_error)
                d_header_errors[user].update([](uint64_t& count) { ++count; });
        }
        float* const* out = emit<float>(link().width());
        for (const std::vector<float>& soft : d_soft)
            std::copy(soft.begin(), soft.end(), *out++);
        return 1;
    }

    pmt::pmt_t describe(unsigned user, const packet_info& packet,
                        const round_reader::user_round& found) const
    {
        const double offset = read_number(d_tag, keys().cfo_spacings, 0) + found.cfo_spacings;
        pmt::pmt_t tag = with(describe_packet(packet), d_user_key, pmt::from_long(user));
        tag = with(tag, keys().snr_db, pmt::from_double(found.snr_db));
        tag = with(tag, keys().cfo_spacings, pmt::from_double(offset));
        tag = with(tag, keys().noise_variance, pmt::from_double(found.noise_variance));
        for (const pmt::pmt_t& key : {keys().arrival_sample, keys().rx_time}) {
            if (pmt::dict_has_key(d_tag, key))
                tag = with(tag, key, pmt::dict_ref(d_tag, key, pmt::PMT_NIL));
        }
        return tag;
    }

    round_reader d_reader;
    std::vector<std::vector<float>> d_soft;
    std::vector<shared_stats<uint64_t>> d_header_errors;
    pmt::pmt_t d_user_key = pmt::intern("user");
    pmt::pmt_t d_tag;
};

class uplink_receiver_impl : public uplink_receiver
{
public:
    uplink_receiver_impl(const link_config& config, const std::string& length_tag)
        : gr::hier_block2("diffmimo_uplink_receiver",
                          ports<gr_complex>(config.settings().rx_antennas),
                          ports<uint8_t>(length_tag.empty() ? 0 : config.users())),
          d_rounds(ofdm_demodulator::make(config)),
          d_splitter(gnuradio::make_block_sptr<user_splitter>(config))
    {
        for (int n = 0; n < config.settings().rx_antennas; ++n) {
            connect(self(), n, d_rounds, n);
            connect(d_rounds, n, d_splitter, n);
        }
        message_port_register_hier_out(keys().pdus);
        for (int user = 0; user < config.users(); ++user) {
            const auto decoder = d_decoders.emplace_back(packet_decoder::make(config, length_tag));
            const pmt::pmt_t port = pmt::intern(concat("pdus", user));
            connect(d_splitter, user, decoder, 0);
            message_port_register_hier_out(port);
            msg_connect(decoder, keys().pdus, unowned(this), port);
            msg_connect(decoder, keys().pdus, unowned(this), keys().pdus);
            if (!length_tag.empty())
                connect(decoder, 0, self(), user);
        }
    }

    receiver_stats stats(int user) const override
    {
        require_range("user", user, 0, int(d_decoders.size()) - 1);
        receiver_stats found{d_rounds->stats(), d_decoders[user]->stats()};
        found.header_errors += d_splitter->header_errors(user);
        return found;
    }

private:
    ofdm_demodulator::sptr d_rounds;
    std::shared_ptr<user_splitter> d_splitter;
    std::vector<packet_decoder::sptr> d_decoders;
};

} // namespace

uplink_receiver::sptr uplink_receiver::make(const link_config& config,
                                            const std::string& length_tag)
{
    return gnuradio::make_block_sptr<uplink_receiver_impl>(config, length_tag);
}

} // namespace gr::diffmimo
