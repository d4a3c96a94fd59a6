// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/shared_station.h"

#include <random>

namespace gr::diffmimo
{

namespace
{

/// A burst is made so long before the air is free, which hides a late wake-up of its thread. Each
/// millisecond of it adds one to the delay of a busy link.
constexpr double burst_ahead_s = 0.004;

/// Between a radio's samples the host's clock carries the time on, but no further than this.
constexpr double longest_coast_s = 0.02;

/// A receiver that was behind says so for this long: several round trips, so that a host that is
/// always too slow is not overrun again in each.
constexpr double behind_hold_s = 0.25;

boost::posix_time::microseconds as_wait(double seconds)
{
    constexpr double longest_s = 1e9;
    return boost::posix_time::microseconds(
        int64_t(1e6 * (seconds > 0 ? std::min(seconds, longest_s) : 0)));
}

} // namespace

shared_station::shared_station(link_config config, const two_way_settings& settings)
    : d_config(std::move(config)), d_samp_rate(settings.samp_rate),
      d_station(modem_of(d_config), settings, std::random_device()(), burst_ahead_s)
{
}

double shared_station::now()
{
    const double passed = std::chrono::duration<double>(host_clock::now() - d_marked).count();
    d_now = std::max(d_now, d_marked_time + (d_live ? std::min(passed, longest_coast_s) : passed));
    return d_now;
}

void shared_station::count_samples(int64_t samples)
{
    const gr::thread::scoped_lock lock(d_mutex);
    d_marked_time = d_live ? d_marked_time + double(samples) / d_samp_rate : now();
    d_marked = host_clock::now();
    d_live = true;
}

template <class Holds>
bool shared_station::wait_until(gr::thread::scoped_lock& lock, double timeout, Holds holds)
{
    // A block that calls this in a loop must still be stoppable once the waits have ended.
    if (timeout > 0)
        boost::this_thread::interruption_point();
    return d_standstill.wait(timeout, [&](double seconds) {
        return holds() || (seconds > 0 && d_changed.timed_wait(lock, as_wait(seconds), holds));
    });
}

bool shared_station::send(mac::bytes payload)
{
    const gr::thread::scoped_lock lock(d_mutex);
    d_changed.notify_all();
    return d_station.send(std::move(payload));
}

bool shared_station::wait_for_room(double timeout)
{
    gr::thread::scoped_lock lock(d_mutex);
    return wait_until(lock, timeout, [&] { return d_station.has_room(); });
}

std::optional<mac::bytes> shared_station::receive(double timeout)
{
    gr::thread::scoped_lock lock(d_mutex);
    if (wait_until(lock, timeout, [&] { return d_station.has_packet(); }))
        d_changed.notify_all();
    return d_station.receive();
}

two_way_stats shared_station::stats()
{
    const gr::thread::scoped_lock lock(d_mutex);
    two_way_stats stats = d_station.stats(now());
    stats.packets_refused = d_refused;
    return stats;
}

uint64_t shared_station::count_refusal()
{
    const gr::thread::scoped_lock lock(d_mutex);
    return ++d_refused;
}

void shared_station::hear(const packet_report& packet, bool is_behind)
{
    if (packet.best_guess == nullptr)
        return;
    const gr::thread::scoped_lock lock(d_mutex);
    d_behind_until = is_behind ? now() + behind_hold_s : d_behind_until;
    d_station.set_behind(now() < d_behind_until);
    d_station.hear(packet.best_guess, packet.burst.packet.payload_bytes,
                   packet.burst.packet.ladder.mode, packet.burst.snr_db, now());
    d_changed.notify_all();
}

std::optional<mac::station::burst> shared_station::next_burst()
{
    // A radio's time can stand still, or run ahead of the host's.
    constexpr double shortest_wait_s = 0.0005;
    constexpr double longest_wait_s = 0.05;
    gr::thread::scoped_lock lock(d_mutex);
    while (!d_closed) {
        if (auto burst = d_station.transmit(now())) {
            d_changed.notify_all();
            return burst;
        }
        d_changed.timed_wait(lock, as_wait(std::clamp(d_station.next_burst_time() - d_now,
                                                      shortest_wait_s, longest_wait_s)));
    }
    return std::nullopt;
}

void shared_station::set_closed(bool closed)
{
    const gr::thread::scoped_lock lock(d_mutex);
    d_closed = closed;
    if (closed)
        d_standstill.begin();
    else
        d_standstill.end();
    d_changed.notify_all();
}

} // namespace gr::diffmimo
