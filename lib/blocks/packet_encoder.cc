// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/shared_stats.h"
#include "blocks/stage.h"
#include "link/scheme.h"
#include "text/spec.h"

#include <gnuradio/diffmimo/packet_encoder.h>

#include <deque>

namespace gr::diffmimo
{

namespace
{

class packet_encoder_impl : public packet_encoder, public stage
{
public:
    packet_encoder_impl(const link_config& config, const std::string& length_tag, int queue_depth)
        : gr::block("diffmimo_packet_encoder", ports<uint8_t>(length_tag.empty() ? 0 : 1),
                    ports<uint8_t>(1)),
          stage(pmt::intern(length_tag)), d_fec(scheme::of(config).fec),
          d_codec(scheme::of(config).codec()), d_queue_depth(queue_depth)
    {
        require_range("queue_depth", queue_depth, 1, 1 << 20);
        message_port_register_in(keys().pdus);
        set_msg_handler(keys().pdus, [this](const pmt::pmt_t& message) { on_message(message); });
    }

    bool send(const std::vector<uint8_t>& payload) override
    {
        require_range<size_t>("a packet's length in bytes", payload.size(), 1, max_payload_bytes);
        const bool queued = enqueue(pmt::init_u8vector(payload.size(), payload));
        if (queued)
            _post(keys().pdus, wake_up());
        return queued;
    }

    encoder_stats stats() const override { return d_stats.get(); }

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override
    {
        stage::forecast(noutput_items, ninput_items_required);
        const std::lock_guard lock(d_queue_mutex);
        if (!d_queue.empty())
            std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);
    }

private:
    /// A message that only gets the block's thread to look at the queue.
    static pmt::pmt_t wake_up() { return keys().burst; }

    void on_message(const pmt::pmt_t& message)
    {
        if (message == wake_up())
            return;
        const pmt::pmt_t payload = pmt::is_pair(message) ? pmt::cdr(message) : message;
        if (!pmt::is_u8vector(payload))
            count_refusal("it is not a PDU of bytes");
        else if (length_allowed(double(pmt::length(payload))))
            enqueue(payload);
    }

    bool length_allowed(double bytes)
    {
        const bool allowed = bytes >= 1 && bytes <= max_payload_bytes;
        if (!allowed)
            count_refusal(
                concat("it has ", bytes, " bytes, and 1 to ", max_payload_bytes, " are allowed"));
        return allowed;
    }

    void count_refusal(const std::string& reason)
    {
        d_stats.update([&](encoder_stats& stats) {
            if (worth_logging(++stats.packets_refused))
                d_logger->warn("refused a packet ({} so far): {}", stats.packets_refused, reason);
        });
    }

    bool enqueue(const pmt::pmt_t& payload)
    {
        const std::lock_guard lock(d_queue_mutex);
        if (d_queue.size() < d_queue_depth) {
            d_queue.push_back(payload);
            return true;
        }
        d_stats.update([&](encoder_stats& stats) {
            if (worth_logging(++stats.packets_dropped))
                d_logger->warn("dropped a packet ({} so far): the queue of {} is full",
                               stats.packets_dropped, d_queue_depth);
        });
        return false;
    }

    pmt::pmt_t dequeue()
    {
        const std::lock_guard lock(d_queue_mutex);
        pmt::pmt_t payload;
        if (!d_queue.empty()) {
            payload = d_queue.front();
            d_queue.pop_front();
        }
        return payload;
    }

    bool step() override
    {
        if (const pmt::pmt_t payload = dequeue()) {
            size_t bytes = 0;
            const uint8_t* first = pmt::u8vector_elements(payload, bytes);
            encode(first, bytes);
            return true;
        }
        if (available() == 0)
            return false;
        const int bytes = d_wanted == 0 ? available() : std::min(available(), d_wanted);
        if (d_wanted > 0) {
            const uint8_t* first = input<uint8_t>()[0];
            d_gathered.insert(d_gathered.end(), first, first + bytes);
            d_wanted -= bytes;
            if (d_wanted == 0)
                on_end();
        } else if (!d_skipping) {
            d_skipping = true;
            count_refusal("its bytes have no length tag");
        }
        take(bytes);
        return true;
    }

    void on_tag(const pmt::pmt_t& value) override
    {
        on_end();
        const double bytes = as_number(value, 0);
        d_skipping = !length_allowed(bytes);
        d_wanted = d_skipping ? 0 : int(bytes);
    }

    /// A packet that is shorter than its tag said, such as the last of a file, is sent as it is.
    void on_end() override
    {
        if (!d_gathered.empty())
            encode(d_gathered.data(), d_gathered.size());
        d_gathered.clear();
        d_wanted = 0;
    }

    void encode(const uint8_t* payload, size_t bytes)
    {
        const packet_info packet{int(bytes), d_fec, d_sequence};
        d_sequence = (d_sequence + 1) % sequence_numbers;
        tag_next(keys().burst, describe_packet(packet));
        d_codec.encode(packet, payload, emit<uint8_t>(int(d_codec.air_bits(packet)))[0]);
        d_stats.update([](encoder_stats& stats) { ++stats.packets_sent; });
    }

    int d_fec;
    payload_codec d_codec;
    int d_sequence = 0;
    std::vector<uint8_t> d_gathered;
    int d_wanted = 0;
    bool d_skipping = false;
    size_t d_queue_depth;
    std::mutex d_queue_mutex;
    std::deque<pmt::pmt_t> d_queue;
    shared_stats<encoder_stats> d_stats;
};

} // namespace

packet_encoder::sptr packet_encoder::make(const link_config& config, const std::string& length_tag,
                                          int queue_depth)
{
    return gnuradio::make_block_sptr<packet_encoder_impl>(config, length_tag, queue_depth);
}

} // namespace gr::diffmimo
