// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_stage.h"

#include "blocks/burst_tag.h"

namespace gr::diffmimo
{

namespace
{

/// A message that only gets the block's thread to look at the queue.
pmt::pmt_t wake_up() { return keys().burst; }

} // namespace

packet_stage::packet_stage(link_config config, const std::string& length_tag, int queue_depth,
                           bool has_ladder)
    : stage(pmt::intern(length_tag)), d_config(std::move(config)),
      d_modes(has_ladder ? int(plan().modes.size()) : 1), d_queue_depth(queue_depth)
{
    require_range("queue_depth", queue_depth, 1, 1 << 20);
    message_port_register_in(keys().pdus);
    set_msg_handler(keys().pdus, [this](const pmt::pmt_t& message) { on_message(message); });
}

bool packet_stage::queue(const std::vector<uint8_t>& payload)
{
    require_range<size_t>("a packet's length in bytes", payload.size(), 1, max_payload_bytes);
    const bool queued = enqueue({pmt::init_u8vector(payload.size(), payload), d_mode});
    if (queued)
        _post(keys().pdus, wake_up());
    return queued;
}

bool packet_stage::await_room(double timeout)
{
    std::unique_lock lock(d_queue_mutex);
    return d_standstill.wait(timeout, [&](double seconds) {
        return d_queue_room.wait_for(lock, std::chrono::duration<double>(seconds),
                                     [&] { return d_queue.size() < d_queue_depth; });
    });
}

bool packet_stage::start()
{
    d_standstill.end();
    return stage::start();
}

bool packet_stage::stop()
{
    d_standstill.begin();
    return stage::stop();
}

void packet_stage::choose_mode(int mode) { d_mode = plan().packet(1, 0, mode).ladder.mode; }

void packet_stage::forecast(int noutput_items, gr_vector_int& ninput_items_required)
{
    stage::forecast(noutput_items, ninput_items_required);
    const std::lock_guard lock(d_queue_mutex);
    if (!d_queue.empty())
        std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);
}

void packet_stage::on_message(const pmt::pmt_t& message)
{
    if (message == wake_up())
        return;
    const pmt::pmt_t payload = pmt::is_pair(message) ? pmt::cdr(message) : message;
    const double mode = mode_of(pmt::is_pair(message) ? pmt::car(message) : pmt::PMT_NIL);
    if (!pmt::is_u8vector(payload))
        count_refusal("it is not a PDU of bytes");
    else if (!(mode >= 0 && mode < d_modes) || mode != std::floor(mode))
        count_refusal(concat("its mode is not a whole number from 0 to ", d_modes - 1));
    else if (length_allowed(double(pmt::length(payload))))
        enqueue({payload, int(mode)});
}

/// A "mode" that is no number is some other program's key, and costs no packet.
double packet_stage::mode_of(const pmt::pmt_t& metadata)
{
    if (d_modes == 1 || !pmt::is_dict(metadata) || !pmt::dict_has_key(metadata, keys().mode))
        return d_mode;
    const double mode = read_number(metadata, keys().mode, NAN);
    if (std::isnan(mode) && !std::exchange(d_warned_of_mode, true))
        d_logger->warn("a PDU's mode is not a number, so it is sent in mode {}", d_mode.load());
    return std::isnan(mode) ? d_mode.load() : mode;
}

bool packet_stage::length_allowed(double bytes)
{
    const bool allowed = bytes >= 1 && bytes <= max_payload_bytes;
    if (!allowed)
        count_refusal(
            concat("it has ", bytes, " bytes, and 1 to ", max_payload_bytes, " are allowed"));
    return allowed;
}

void packet_stage::count_refusal(const std::string& reason)
{
    d_stats.update([&](encoder_stats& stats) {
        if (worth_logging(++stats.packets_refused))
            d_logger->warn("refused a packet ({} so far): {}", stats.packets_refused, reason);
    });
}

bool packet_stage::enqueue(const waiting_packet& packet)
{
    const std::lock_guard lock(d_queue_mutex);
    if (d_queue.size() < d_queue_depth) {
        d_queue.push_back(packet);
        return true;
    }
    d_stats.update([&](encoder_stats& stats) {
        if (worth_logging(++stats.packets_dropped))
            d_logger->warn("dropped a packet ({} so far): the queue of {} is full",
                           stats.packets_dropped, d_queue_depth);
    });
    return false;
}

packet_stage::waiting_packet packet_stage::dequeue()
{
    const std::lock_guard lock(d_queue_mutex);
    waiting_packet packet;
    if (!d_queue.empty()) {
        packet = d_queue.front();
        d_queue.pop_front();
        d_queue_room.notify_all();
    }
    return packet;
}

bool packet_stage::step()
{
    if (continue_packet())
        return true;
    if (const auto [payload, mode] = dequeue(); payload) {
        size_t bytes = 0;
        const uint8_t* first = pmt::u8vector_elements(payload, bytes);
        number(first, bytes, mode);
        return true;
    }
    if (available() == 0)
        return false;
    gather();
    return true;
}

void packet_stage::gather()
{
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
}

void packet_stage::on_tag(const pmt::pmt_t& value)
{
    on_end();
    const double bytes = as_number(value, 0);
    d_skipping = !length_allowed(bytes);
    d_wanted = d_skipping ? 0 : int(bytes);
}

/// A packet that is shorter than its tag said, such as the last of a file, is sent as it is.
void packet_stage::on_end()
{
    if (!d_gathered.empty())
        number(d_gathered.data(), d_gathered.size(), d_mode);
    d_gathered.clear();
    d_wanted = 0;
}

void packet_stage::number(const uint8_t* payload, size_t bytes, int mode)
{
    begin_packet(plan().packet(int(bytes), d_sequence, mode), payload);
    d_sequence = (d_sequence + 1) % sequence_numbers;
    d_stats.update([](encoder_stats& stats) { ++stats.packets_sent; });
}

} // namespace gr::diffmimo
