// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/arq_blocks.h"

#include "blocks/stage.h"
#include "link/scheme.h"
#include "mac/simulated_link.h"

#include <boost/thread/thread.hpp>

namespace gr::diffmimo
{

namespace
{

constexpr double link_patience_s = 0.05;

/// A stage whose input or output is the packets of a file's ends.
class tagged_packet_stage : public stage
{
protected:
    explicit tagged_packet_stage(const std::string& length_tag)
        : stage(pmt::intern(length_tag)), d_length_key(pmt::intern(length_tag))
    {
    }

    /// Takes the input that waits, and gives a packet if that completes one.
    std::optional<mac::bytes> gather()
    {
        const uint8_t* first = input<uint8_t>()[0];
        d_packet.insert(d_packet.end(), first, first + available());
        take(available());
        return d_packet.size() < d_length ? std::nullopt
                                          : std::optional(std::exchange(d_packet, {}));
    }

    void emit_packet(const mac::bytes& packet)
    {
        tag_next(d_length_key, pmt::from_long(long(packet.size())));
        std::copy(packet.begin(), packet.end(), emit<uint8_t>(int(packet.size()))[0]);
    }

private:
    void on_tag(const pmt::pmt_t& value) final { d_length = pmt::to_long(value); }

    pmt::pmt_t d_length_key;
    mac::bytes d_packet;
    size_t d_length = 0;
};

class link_feeder : public tagged_packet_stage
{
public:
    link_feeder(two_way_link::sptr link, const std::string& length_tag)
        : gr::block("diffmimo_link_feeder", ports<uint8_t>(1), ports<uint8_t>(0)),
          tagged_packet_stage(length_tag), d_link(std::move(link))
    {
    }

private:
    bool step() override
    {
        if (available() == 0)
            return false;
        if (const auto packet = gather()) {
            while (!d_link->wait_for_room(link_patience_s)) {
            }
            d_link->send(*packet);
        }
        return true;
    }

    void on_end() override
    {
        while (d_link->stats().packets_pending > 0)
            boost::this_thread::sleep(boost::posix_time::milliseconds(10));
    }

    two_way_link::sptr d_link;
};

class link_drain : public tagged_packet_stage
{
public:
    link_drain(two_way_link::sptr link, const std::string& length_tag)
        : gr::block("diffmimo_link_drain", ports<uint8_t>(0), ports<uint8_t>(1)),
          tagged_packet_stage(length_tag), d_link(std::move(link))
    {
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        d_whole_room = noutput_items;
        return stage::general_work(noutput_items, ninput_items, input_items, output_items);
    }

private:
    /// It waits for a packet only with nothing written, as that would wait too.
    bool step() override
    {
        const bool may_wait = room() == d_whole_room;
        const auto packet = d_link->receive(may_wait ? link_patience_s : 0);
        if (packet)
            emit_packet(*packet);
        return packet || may_wait;
    }

    two_way_link::sptr d_link;
    int d_whole_room = 0;
};

class simulated_arq_impl : public simulated_arq, public tagged_packet_stage
{
public:
    simulated_arq_impl(link_config config, const two_way_settings& settings,
                       const channel_settings& channel, int iterations,
                       const std::string& length_tag)
        : gr::block("diffmimo_simulated_arq", ports<uint8_t>(1), ports<uint8_t>(1)),
          tagged_packet_stage(length_tag), d_config(std::move(config)), d_timeout(settings.timeout),
          d_link(modem_of(d_config), settings, channel, iterations)
    {
    }

    simulated_arq_result result() const override
    {
        return {d_link.near.stats(d_link.now()), d_link.forward.reception(),
                d_link.forward.samples(), d_link.forward.bursts_in_mode(), d_gave_up};
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const int produced =
            stage::general_work(noutput_items, ninput_items, input_items, output_items);
        return produced == 0 && d_gave_up ? int(WORK_DONE) : produced;
    }

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override
    {
        stage::forecast(noutput_items, ninput_items_required);
        ninput_items_required[0] = d_gave_up ? 0 : ninput_items_required[0];
    }

private:
    bool step() override
    {
        if (const auto packet = d_link.far.receive()) {
            emit_packet(*packet);
            return true;
        }
        if (d_link.near.has_room() && !d_input_ended) {
            if (available() == 0)
                return false;
            if (auto packet = gather())
                d_link.near.send(std::move(*packet));
            return true;
        }
        const two_way_stats sender = d_link.near.stats(d_link.now());
        d_gave_up = sender.stalled_seconds > d_timeout;
        if (d_gave_up || sender.packets_pending == 0)
            return false;
        boost::this_thread::interruption_point();
        d_link.step();
        return true;
    }

    void on_end() override { d_input_ended = true; }

    link_config d_config;
    double d_timeout;
    mac::simulated_link d_link;
    bool d_input_ended = false;
    bool d_gave_up = false;
};

} // namespace

gr::block_sptr make_link_feeder(two_way_link::sptr link, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<link_feeder>(std::move(link), length_tag);
}

gr::block_sptr make_link_drain(two_way_link::sptr link, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<link_drain>(std::move(link), length_tag);
}

simulated_arq::sptr simulated_arq::make(const link_config& config, const channel_settings& channel,
                                        std::optional<int> mode, int iterations, int packet_bytes,
                                        const std::string& length_tag)
{
    constexpr double bursts_of_patience = 100;
    constexpr int least_bytes = 1500;
    const mac::burst_planner planner(modem_of(config), mode);
    two_way_settings settings;
    settings.mode = mode;
    settings.queue_depth = mac::frame::most_packets;
    const size_t bytes = std::max(packet_bytes, least_bytes);
    settings.timeout = bursts_of_patience / settings.samp_rate *
                       double(planner.samples(planner.slowest_mode(bytes), bytes));
    return gnuradio::make_block_sptr<simulated_arq_impl>(config, settings, channel, iterations,
                                                         length_tag);
}

} // namespace gr::diffmimo
