// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/radio.h"

#include <uhd/exception.hpp>

namespace gr::diffmimo::usrp
{

using seconds = std::chrono::duration<double>;

/// By how much what is heard of a peer may run ahead of the sample clock.
constexpr double longest_lead_s = 0.005;

radio::radio(const device_options& options)
    : d_options(options), d_path(options), d_sending(d_clock, options),
      d_receiving(d_clock, options)
{
    if (!options.send_to.empty() && !options.listen_to.empty())
        refuse("a virtual USRP takes send_to or listen_to, not both");
    if (!options.peer.empty() && !(options.send_to.empty() && options.listen_to.empty()))
        refuse("a virtual USRP with a peer takes neither send_to nor listen_to");
    if (!options.peer.empty())
        d_peer.emplace(options.peer);
    if (!options.send_to.empty())
        d_writer.emplace(options.send_to);
    if (!options.listen_to.empty())
        d_reader.emplace(options.listen_to);
    d_thread = std::thread([this] { run(); });
}

radio::~radio()
{
    {
        const guard lock(d_mutex);
        d_closing = true;
    }
    d_thread.join();
}

void radio::tune(direction way, stream_tuning channels)
{
    const guard lock(d_mutex);
    d_tuning[way] = std::move(channels);
}

void radio::open(direction way, const std::vector<size_t>& channels)
{
    const guard lock(d_mutex);
    if (way == transmit && d_reader)
        throw uhd::value_error("a virtual USRP with listen_to cannot transmit");
    const size_t count = d_tuning[way].size();
    if (channels.size() > count || *std::max_element(channels.begin(), channels.end()) >= count)
        throw uhd::index_error(concat("the virtual USRP has ", count, " channels"));
    d_channels[way] = channels;
}

/// A subdevice specification may have become shorter since the stream was opened.
stream_tuning radio::tuning_of(direction way) const
{
    stream_tuning chosen;
    for (const size_t channel : d_channels[way])
        chosen.push_back(d_tuning[way][channel % d_tuning[way].size()]);
    return chosen;
}

/// With patience, the timeout passes on the sample clock, which a busy host slows.
bool radio::send(planes samples, const uhd::tx_metadata_t& metadata, double timeout)
{
    guard lock(d_mutex);
    const auto has_room = [&] { return !d_sending.full() || length_of(samples) == 0; };
    const auto asked = wall_clock::now();
    const int64_t deadline = d_clock.sample() + std::llround(timeout * d_clock.rate());
    for (double wait = timeout; !d_room.wait_for(lock, seconds(wait), has_room);) {
        wait = std::min(double(deadline - d_clock.sample()) / d_clock.rate(),
                        timeout + d_options.patience - seconds_since(asked));
        if (wait <= 0)
            return false;
    }
    emission content;
    content.samples = std::move(samples);
    content.ends_burst = metadata.end_of_burst;
    d_sending.push(std::move(content),
                   metadata.has_time_spec ? std::optional(metadata.time_spec) : std::nullopt);
    return true;
}

bool radio::next_report(uhd::async_metadata_t& report, double timeout)
{
    guard lock(d_mutex);
    auto& reports = d_sending.reports();
    if (!d_report.wait_for(lock, seconds(timeout), [&] { return !reports.empty(); }))
        return false;
    report = reports.front();
    reports.pop_front();
    return true;
}

void radio::command(const uhd::stream_cmd_t& order)
{
    const guard lock(d_mutex);
    d_receiving.command(order);
}

planes radio::read(size_t most, uhd::rx_metadata_t& metadata, double timeout)
{
    guard lock(d_mutex);
    metadata.reset();
    if (d_arrival.wait_for(lock, seconds(timeout), [&] { return d_receiving.ready(); }))
        return d_receiving.pop(most, metadata);
    metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
    return {};
}

void radio::run()
{
    guard lock(d_mutex);
    while (!d_closing) {
        const bool ticked = tick(lock);
        if ((d_peer && hear_peer(lock)) || ticked)
            continue;
        lock.unlock();
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        lock.lock();
    }
}

bool radio::host_holds_clock()
{
    const bool no_samples = d_wait_for_samples.holds(d_sending.starved(), d_options.patience);
    const bool no_room = d_wait_for_room.holds(d_receiving.full(), d_options.patience);
    const bool peer_is_behind =
        d_wait_for_peer_room.holds(d_peer && !d_peer->flush(), d_options.patience);
    return no_samples || no_room || peer_is_behind;
}

/// The two processes' clocks are not locked. So the peer's bursts are heard as they come, whole,
/// and noise makes up the rest of this clock's time. Neither clock waits for the other's samples,
/// which could stop both. False if there was nothing to hear.
bool radio::hear_peer(guard& lock)
{
    if (d_receiving.full() && d_wait_for_room.holds(true, d_options.patience))
        return false;
    const std::optional<emission> sent = d_peer->read();
    const bool awaited = d_wait_for_peer_samples.holds(
        !sent && d_peer_on_air && d_peer->connected(), d_options.patience);
    d_peer_on_air = sent ? !sent->ends_burst : awaited;
    const bool stalled = d_samples_sent >= d_options.stall_after.value_or(INT64_MAX);
    if (!d_receiving.streaming() || stalled) {
        d_unheard = 0;
        return sent.has_value();
    }
    const int count = sent ? length_of(sent->samples)
                           : int(std::clamp<int64_t>(d_unheard, 0, air_channel::most_samples));
    if (awaited || count == 0)
        return sent.has_value();
    // A peer whose clock is the faster must not buy a long time without noise.
    d_unheard = std::max(d_unheard - count, -int64_t(d_clock.rate() * longest_lead_s));
    const bool losing = d_to_lose > 0;
    d_to_lose -= std::min<int64_t>(d_to_lose, count);
    const stream_tuning rx = tuning_of(receive);
    const double rate = d_clock.rate();

    lock.unlock();
    planes heard = d_path.hear(sent.value_or(emission()), count, rx, rate);
    lock.lock();

    d_receiving.push(std::move(heard), !losing);
    d_arrival.notify_all();
    return true;
}

/// Shortens `count` to end where an injected overflow begins or ends. True within one.
bool radio::plan_faults(int& count)
{
    if (d_options.overflow_after) {
        const int64_t ahead = *d_options.overflow_after - d_samples_sent;
        if (ahead > 0) {
            count = d_sending.empty() ? count : int(std::min<int64_t>(count, ahead));
        } else if (d_receiving.streaming()) {
            d_to_lose = d_options.overflow_samples;
            d_options.overflow_after.reset();
        }
    }
    if (d_to_lose > 0)
        count = int(std::min<int64_t>(count, d_to_lose));
    return d_to_lose > 0;
}

/// Moves the clock on by up to one packet. False if it has to wait first.
bool radio::tick(guard& lock)
{
    if (d_reader && d_receiving.streaming() && d_sending.empty()) {
        if (auto sent = d_reader->read())
            d_sending.push(std::move(*sent), std::nullopt);
    }
    int count = d_clock.due(air_channel::most_samples);
    if (count == 0 || host_holds_clock())
        return false;
    d_receiving.start_if_due(count);
    const bool losing = plan_faults(count);
    std::optional<emission> sent = d_sending.pop(count);
    const bool stalled = d_samples_sent >= d_options.stall_after.value_or(INT64_MAX);
    const bool listening = d_receiving.streaming() && !stalled && count > 0 && !d_peer;
    const stream_tuning tx = tuning_of(transmit);
    const stream_tuning rx = tuning_of(receive);
    const double rate = d_clock.rate();
    d_clock.advance(count);
    d_samples_sent += sent ? count : 0;
    d_to_lose -= losing && !d_peer ? count : 0;
    d_unheard += d_peer ? count : 0;
    if (!d_sending.full())
        d_room.notify_all();

    lock.unlock();
    if (sent && !d_reader) {
        sent->freq = tx[0].freq;
        sent->rate = rate;
        d_path.radiate(*sent, tx);
        if (d_writer)
            d_writer->write(*sent);
        if (d_peer)
            d_peer->write(*sent);
    }
    planes heard;
    if (listening)
        heard = d_path.hear(std::move(sent).value_or(emission()), count, rx, rate);
    lock.lock();

    d_receiving.push(std::move(heard), !losing);
    if (d_receiving.ready())
        d_arrival.notify_all();
    if (!d_sending.reports().empty())
        d_report.notify_all();
    return true;
}

} // namespace gr::diffmimo::usrp
