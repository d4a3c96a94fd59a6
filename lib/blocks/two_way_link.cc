// SPDX-License-Identifier: GPL-3.0-or-later
// The block two_way_link. Its three workers share a station and no stream, so two ends can be wired
// to each other without a loop, which GNU Radio would refuse.
#include "blocks/receiving_stage.h"
#include "blocks/shared_station.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/diffmimo/two_way_link.h>

namespace gr::diffmimo
{

namespace
{

using station_ptr = std::shared_ptr<shared_station>;

/// Takes PDUs. The other two workers are often too busy to.
class link_inlet : public gr::block
{
public:
    explicit link_inlet(station_ptr station)
        : gr::block("diffmimo_two_way_inlet", ports<uint8_t>(0), ports<uint8_t>(0)),
          d_station(std::move(station))
    {
        message_port_register_in(keys().pdus);
        set_msg_handler(keys().pdus, [this](const pmt::pmt_t& message) { on_message(message); });
    }

private:
    void on_message(const pmt::pmt_t& message)
    {
        const pmt::pmt_t payload = pmt::is_pair(message) ? pmt::cdr(message) : message;
        const size_t length = pmt::is_u8vector(payload) ? pmt::length(payload) : 0;
        if (length < 1 || length > max_two_way_bytes) {
            if (const uint64_t count = d_station->count_refusal(); worth_logging(count))
                d_logger->warn("refused a packet ({} so far): it is not a PDU of 1 to {} bytes",
                               count, max_two_way_bytes);
        } else if (!d_station->send(pmt::u8vector_elements(payload)) &&
                   worth_logging(++d_dropped)) {
            d_logger->warn("dropped a packet ({} so far): the queue is full", d_dropped);
        }
    }

    station_ptr d_station;
    uint64_t d_dropped = 0;
};

class link_listener : public receiving_stage
{
public:
    link_listener(const link_config& config, double samp_rate, int iterations, station_ptr station)
        : gr::block("diffmimo_two_way_listener", ports<gr_complex>(config.settings().rx_antennas),
                    ports<uint8_t>(0)),
          receiving_stage(config, samp_rate,
                          {{}, true, false, iterations, [this](double) { return keeps_up(); }}),
          d_rate(samp_rate), d_station(std::move(station))
    {
    }

    /// The talker ends with this block. This is called before any thread starts.
    bool check_topology(int inputs, int outputs) override
    {
        d_station->set_closed(false);
        return receiving_stage::check_topology(inputs, outputs);
    }

    bool stop() override
    {
        d_station->set_closed(true);
        return receiving_stage::stop();
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        keep_time(nitems_read(0) + ninput_items[0]);
        return receiving_stage::general_work(noutput_items, ninput_items, input_items,
                                             output_items);
    }

private:
    /// A burst that is denied a pass is sent again, and decoded again from its start. So passes go
    /// on for as long as the samples that wait leave room, however long one may take.
    bool keeps_up() const { return has_time(0); }

    /// True from an eighth of the input buffer, well before passes are denied at half of it: the
    /// peer's answer takes a round trip.
    bool is_behind() const
    {
        constexpr double share_in_hand = 0.375;
        return !has_time(share_in_hand * detail()->input(0)->max_possible_items_available() /
                         d_rate);
    }

    void keep_time(uint64_t end)
    {
        // A restart of the flowgraph counts from 0 again.
        const uint64_t first = std::min(std::exchange(d_counted, end), end);
        if (!d_live) {
            std::vector<tag_t> times;
            get_tags_in_range(times, 0, nitems_read(0), end, keys().rx_time);
            for (const tag_t& tag : times) {
                const auto mark = time_mark::read(*this, tag.offset, tag.value, d_rate);
                d_live = d_live || (mark && mark->live);
            }
        }
        if (d_live)
            d_station->count_samples(int64_t(end - first));
    }

    void on_packet(const packet_report& packet, const pmt::pmt_t& /*tag*/) override
    {
        d_station->hear(packet, is_behind());
        if (pmt::is_null(message_subscribers(keys().pdus)))
            return;
        while (const auto payload = d_station->receive(0))
            message_port_pub(keys().pdus, pmt::cons(pmt::make_dict(),
                                                    pmt::init_u8vector(payload->size(), *payload)));
    }

    double d_rate;
    station_ptr d_station;
    uint64_t d_counted = 0;
    bool d_live = false;
};

class link_talker : public stage
{
public:
    /// The zeros on either side of a burst, as a transmitter has by default.
    static constexpr int pad = 32;

    link_talker(station_ptr station, const std::string& burst_tag)
        : gr::block("diffmimo_two_way_talker", ports<uint8_t>(0),
                    ports<gr_complex>(station->plan().settings.tx_antennas)),
          d_station(std::move(station)), d_sender(d_station->plan().sender(0, pad)),
          d_length_key(burst_length_key(burst_tag))
    {
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        d_whole_room = noutput_items;
        const int produced =
            stage::general_work(noutput_items, ninput_items, input_items, output_items);
        return produced == 0 ? int(WORK_DONE) : produced;
    }

private:
    /// It waits for a burst only with nothing written, as that would wait too.
    bool step() override
    {
        const packet_sender::piece piece = d_sender->next();
        if (piece.samples == 0) {
            const auto burst = room() == d_whole_room ? d_station->next_burst() : std::nullopt;
            if (burst)
                d_sender->start(burst->packet, burst->payload.data());
            return burst.has_value();
        }
        if (piece.opens) {
            tag_next(keys().burst, describe_packet(*piece.opens));
            tag_next(d_length_key, pmt::from_long(piece.burst_samples));
        }
        d_sender->write(emit<cfloat>(piece.samples));
        return true;
    }

    station_ptr d_station;
    std::unique_ptr<packet_sender> d_sender;
    pmt::pmt_t d_length_key;
    int d_whole_room = 0;
};

class two_way_link_impl : public two_way_link
{
public:
    two_way_link_impl(const link_config& config, station_ptr station, gr::block_sptr listener,
                      gr::block_sptr talker)
        : gr::hier_block2("diffmimo_two_way_link", listener->input_signature(),
                          talker->output_signature()),
          d_station(std::move(station)), d_inlet(gnuradio::make_block_sptr<link_inlet>(d_station)),
          d_listener(std::move(listener)), d_talker(std::move(talker))
    {
        for (int port = 0; port < config.settings().rx_antennas; ++port)
            connect(self(), port, d_listener, port);
        for (int port = 0; port < config.settings().tx_antennas; ++port)
            connect(d_talker, port, self(), port);
        // blocks/shell.h says why these edges do not own this block, and why it overrides the rest.
        const basic_block_sptr unowned(basic_block_sptr(), static_cast<basic_block*>(this));
        message_port_register_hier_in(keys().pdus);
        message_port_register_hier_out(keys().pdus);
        msg_connect(unowned, keys().pdus, d_inlet, keys().pdus);
        msg_connect(d_listener, keys().pdus, unowned, keys().pdus);
    }

    bool send(const std::vector<uint8_t>& payload) override { return d_station->send(payload); }
    bool wait_for_room(double timeout) override { return d_station->wait_for_room(timeout); }
    std::optional<std::vector<uint8_t>> receive(double timeout) override
    {
        return d_station->receive(timeout);
    }
    two_way_stats stats() const override { return d_station->stats(); }

    void set_processor_affinity(const std::vector<int>& mask) override
    {
        for (const gr::block_sptr& worker : {d_inlet, d_listener, d_talker})
            worker->set_processor_affinity(mask);
    }
    void unset_processor_affinity() override
    {
        for (const gr::block_sptr& worker : {d_inlet, d_listener, d_talker})
            worker->unset_processor_affinity();
    }
    std::vector<int> processor_affinity() override { return d_listener->processor_affinity(); }
    void set_log_level(const std::string& level) override
    {
        for (const gr::block_sptr& worker : {d_inlet, d_listener, d_talker})
            worker->set_log_level(level);
    }
    std::string log_level() override { return d_listener->log_level(); }

private:
    station_ptr d_station;
    gr::block_sptr d_inlet;
    gr::block_sptr d_listener;
    gr::block_sptr d_talker;
};

} // namespace

two_way_link::sptr two_way_link::make(const link_config& config, const two_way_settings& settings,
                                      int iterations, const std::string& burst_tag)
{
    require_range("samp_rate", settings.samp_rate, 1.0, 1e10);
    require_range("gap", settings.gap, 0.0, 3000.0);
    two_way_settings padded = settings;
    padded.gap += 2 * link_talker::pad / settings.samp_rate;
    const auto station = std::make_shared<shared_station>(config, padded);
    auto listener =
        gnuradio::make_block_sptr<link_listener>(config, settings.samp_rate, iterations, station);
    auto talker = gnuradio::make_block_sptr<link_talker>(station, burst_tag);
    return gnuradio::make_block_sptr<two_way_link_impl>(config, station, listener, talker);
}

} // namespace gr::diffmimo
