// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/station.h"

#include "text/spec.h"

#include <algorithm>
#include <cmath>

namespace gr::diffmimo::mac
{

namespace
{

constexpr double never = HUGE_VAL;

/// The wait for an answer until a round trip has been measured, and its growth with each time-out.
/// A time-out costs only a short burst, so neither needs TCP's caution.
constexpr double first_wait_s = 0.1;
constexpr double wait_growth = 1.5;

/// Until the peer counts as gone, the waits leave room for so many tries within the time-out. Under
/// pulses, only one poll in twenty may be both heard and answered in modes that fit between them.
constexpr double tries_in_timeout = 200;

/// Bursts at even intervals could meet every pulse of a periodic interferer. So each wait is longer
/// or shorter at random by up to this share, and after so many lost bursts in a row the sender
/// pauses for up to so many bursts' time: the period of pulses that leave room for just one.
constexpr double wait_spread = 0.5;
constexpr int losses_to_shift = 3;
constexpr double shift_in_bursts = 2;

/// Polls that pass between pulses all end at about one phase of them, and so would their answers
/// start. So an answer's wait varies by one of the sturdiest bursts, or by so many while answers go
/// unheard.
constexpr double searching_answer_spread = 4;

/// After so many time-outs no more packets go into what may be a dead channel.
constexpr int time_outs_to_pause = 2;

/// By this one the sturdiest bursts were lost too, so the losses say nothing against any one rung.
constexpr int time_outs_in_outage = 4;

/// An idle station is heard so often within the time-out, and at least twice a second.
constexpr double keep_alives_in_timeout = 20;
constexpr double longest_keep_alive_s = 0.5;

/// The reported SNR follows the bursts' with this time constant: 1 dB behind at 20 dB a second.
constexpr double snr_memory_s = 0.05;

constexpr size_t most_flights = 2 * size_t{window_packets};
constexpr size_t most_former_sessions = 16;
constexpr int usual_packet_bytes = 1500;

const two_way_settings& checked(const two_way_settings& settings)
{
    require_range("samp_rate", settings.samp_rate, 1.0, 1e10);
    require_range("address", settings.address, 0, 65535);
    require_range("peer", settings.peer, 0, 65535);
    require_range("queue_depth", settings.queue_depth, 1, 1 << 16);
    require_range("timeout", settings.timeout, 0.01, 1e8);
    require_range("gap", settings.gap, 0.0, 3600.0);
    return settings;
}

} // namespace

station::station(const link_plan& link, const two_way_settings& settings, uint32_t session,
                 double ahead)
    : d_link(link), d_settings(checked(settings)), d_ahead(ahead),
      d_planner(link, settings.mode, settings.gap * settings.samp_rate),
      d_rates(d_planner.priors()), d_control(d_planner.control_modes()), d_sending(d_stats),
      d_receiving(d_stats, settings.queue_depth), d_session(std::max(session, 1U)),
      d_burst(session), d_random(session)
{
    // Nothing is heard of a burst before its end.
    const int slowest = d_planner.slowest_mode(usual_packet_bytes);
    d_settings.timeout = std::max(settings.timeout, 4 * air_time(slowest, usual_packet_bytes));
}

double station::random_share() { return double(d_random()) / double(std::minstd_rand::max()); }

double station::air_time(int mode, size_t payload_bytes) const
{
    return double(d_planner.samples(mode, payload_bytes)) / d_settings.samp_rate + d_settings.gap;
}

bool station::send(bytes payload)
{
    require_range<size_t>("a packet's length in bytes", payload.size(), 1, max_two_way_bytes);
    if (!has_room()) {
        ++d_stats.packets_dropped;
        return false;
    }
    d_was_idle = d_was_idle || !d_sending.waits_on_air();
    d_sending.push(std::move(payload));
    return true;
}

std::optional<bytes> station::receive()
{
    const uint16_t next = d_receiving.next();
    std::optional<bytes> payload = d_receiving.pop();
    if (d_receiving.next() != next) // the peer may be waiting for this room
        owe_answer(d_heard_at);
    return payload;
}

/// An answer waits for about as long as it would take alone, in case a packet comes for it to ride
/// on.
double station::answer_wait() const
{
    const double spread = d_control.is_searching() ? searching_answer_spread : 1;
    return air_time(d_planner.sturdiest_mode(), frame::fixed_bytes) * (0.5 + spread * d_wait_share);
}

void station::owe_answer(double now) { d_answer_at = std::min(d_answer_at, now + answer_wait()); }

void station::hear(const uint8_t* payload, size_t count, int mode, double snr_db, double now)
{
    std::optional<frame> heard = frame::read(payload, count);
    snr_db = std::isfinite(snr_db) ? snr_db : 0;
    if (!heard || !is_for_this_run(*heard, mode, snr_db, now))
        return;
    // After an answer that was lost, the next would make the round trip seem long.
    const bool is_prompt =
        heard->source_session != d_peer_session || heard->burst == d_peer_burst + 1;
    if (heard->source_session != d_peer_session) {
        adopt(heard->source_session);
        owe_answer(now);
    } else if (ahead_of(heard->burst, d_peer_burst) <= 0) {
        ++d_stats.bursts_ignored;
        return;
    }
    ++d_stats.bursts_heard;
    d_peer_burst = heard->burst;
    const double kept = std::min(std::exp(-(now - std::exchange(d_heard_at, now)) / snr_memory_s),
                                 1 - 1 / double(d_stats.bursts_heard));
    d_stats.snr_db = snr_db + kept * (d_stats.snr_db.value_or(snr_db) - snr_db);

    take_acknowledgement(heard->ack, is_prompt, now);
    d_stats.packets_salvaged += heard->damaged_packets > 0 ? heard->packets.size() : 0;
    for (numbered_packet& packet : heard->packets)
        d_receiving.add(std::move(packet));
    if (heard->wants_answer)
        owe_answer(now);
}

/// A frame of the right addresses that does not quote this run's session is told it.
bool station::is_for_this_run(const frame& heard, int mode, double snr_db, double now)
{
    const bool is_former = std::find(d_former_sessions.begin(), d_former_sessions.end(),
                                     heard.source_session) != d_former_sessions.end();
    if (heard.source != d_settings.peer || heard.destination != d_settings.address ||
        heard.source_session == d_session || (is_former && now - d_heard_at < d_settings.timeout)) {
        ++d_stats.bursts_ignored;
        return false;
    }
    d_control.hear(mode);
    if (is_former) {
        // It has outlived its successor, and still counts on numbers that are forgotten here. A new
        // session makes both start afresh.
        d_session = std::max(d_session + 1, 1U);
        adopt(0);
        d_former_sessions.clear();
    }
    if (heard.destination_session == d_session)
        return true;
    if (heard.source_session == d_peer_session) {
        owe_answer(now);
    } else {
        d_greet_at = d_greeting ? d_greet_at : now + answer_wait();
        d_greeting.emplace();
        d_greeting->destination_session = heard.source_session;
        d_greeting->ack = {heard.burst, 0, {}, snr_db};
    }
    return false;
}

void station::adopt(uint32_t session)
{
    if (d_peer_session != 0) {
        ++d_stats.peer_restarts;
        d_flights.clear();
        d_former_sessions.push_front(d_peer_session);
        d_former_sessions.resize(std::min(d_former_sessions.size(), most_former_sessions));
    }
    d_peer_session = session;
    d_greeting.reset();
    d_sending.restart();
    d_receiving.restart();
    d_time_outs = 0;
    d_was_idle = true;
}

void station::take_acknowledgement(const acknowledgement& ack, bool is_prompt, double now)
{
    if (ahead_of(ack.burst, d_burst) > 0)
        return;
    d_control.confirm(ack.burst);
    d_rates.set_outage(false);
    d_rates.set_snr(ack.snr_db);
    d_rates.set_peer_behind(ack.is_behind);
    const bool resumes = d_time_outs >= time_outs_to_pause;
    const bool waited = d_sending.waits_on_air();
    const std::vector<uint32_t> carriers = d_sending.acknowledge(ack);
    if (!carriers.empty() || !waited)
        d_progress_at = now;
    for (; !d_flights.empty() && ahead_of(ack.burst, d_flights.front().number) >= 0;
         d_flights.pop_front()) {
        const flight& sent = d_flights.front();
        d_time_outs = 0;
        if (sent.plan.packets > 0) {
            const auto arrived = std::count(carriers.begin(), carriers.end(), sent.number);
            d_proven_rung = arrived > 0 ? sent.plan.shape.rung : d_proven_rung;
            d_rates.add_outcome(sent.plan.shape, sent.snr_db.value_or(ack.snr_db),
                                double(arrived) / double(sent.plan.packets), now);
            d_bursts_lost = arrived > 0 ? 0 : d_bursts_lost + 1;
        }
        if (is_prompt && sent.number == ack.burst) {
            // Jacobson's estimator, with the gains of RFC 6298.
            const double sample = std::max(0.0, now - sent.end);
            const double error = sample - d_round_trip.value_or(sample);
            d_round_trip_deviation +=
                d_round_trip ? (std::abs(error) - d_round_trip_deviation) / 4 : sample / 2;
            d_round_trip = d_round_trip.value_or(sample) + error / 8;
        }
    }
    // Packets that resume at once would all start at the phase at which answers pass.
    if (d_bursts_lost >= losses_to_shift || (resumes && d_time_outs == 0)) {
        d_bursts_lost = 0;
        d_air_free_at =
            std::max(d_air_free_at, now) + random_share() * shift_in_bursts * d_last_air_time;
    }
}

burst_planner::choice station::plan_burst(const std::vector<int>& lengths, double now) const
{
    std::vector<burst_shape> in_flight;
    for (const flight& sent : d_flights) {
        if (sent.plan.packets > 0)
            in_flight.push_back(sent.plan.shape);
    }
    return d_planner.choose(lengths, d_rates.chances(now, in_flight));
}

bool station::may_send_packets() const
{
    return d_peer_session != 0 && d_time_outs < time_outs_to_pause && !d_sending.due(1).empty();
}

double station::keep_alive_s() const
{
    return std::min(longest_keep_alive_s, d_settings.timeout / keep_alives_in_timeout);
}

/// When to ask again. Packets that wait for a peer are a reason to ask too.
double station::answer_deadline() const
{
    if (d_flights.empty() && d_peer_session == 0 && d_sending.pending() > 0)
        return d_asked_at;
    if (d_flights.empty())
        return never;
    // While bursts follow each other, the answer to a later one serves for one that was lost.
    constexpr size_t bursts_of_grace = 2;
    const double since =
        std::max(d_asked_at, d_flights[std::min(bursts_of_grace, d_flights.size() - 1)].end);
    const double slack = 2 * air_time(d_planner.sturdiest_mode(), frame::fixed_bytes);
    const double longest = since - d_heard_at < d_settings.timeout
                               ? std::min(d_settings.timeout / tries_in_timeout, keep_alive_s())
                               : keep_alive_s();
    // Before there is a peer, asking early holds no packets back.
    const double unmeasured = d_peer_session != 0 ? first_wait_s : std::min(first_wait_s, longest);
    const double wait =
        slack + (d_round_trip ? *d_round_trip + 4 * d_round_trip_deviation : unmeasured);
    const double grown =
        std::min(wait * std::pow(wait_growth, d_time_outs), std::max(wait, longest));
    return since + grown * (1 + wait_spread * d_wait_share);
}

double station::next_burst_time() const
{
    if (may_send_packets())
        return d_air_free_at - d_ahead;
    return std::max(d_air_free_at,
                    std::min({d_greeting ? d_greet_at : d_answer_at, answer_deadline(),
                              d_air_free_at + keep_alive_s() * (1 - wait_spread * d_wait_share)}));
}

std::optional<station::burst> station::transmit(double now)
{
    if (now < next_burst_time())
        return std::nullopt;
    if (std::exchange(d_was_idle, false))
        d_progress_at = now;
    const bool greets = d_greeting.has_value();
    const bool asks = !greets && now >= answer_deadline();
    frame out = std::exchange(d_greeting, std::nullopt).value_or(frame());
    out.source = uint16_t(d_settings.address);
    out.destination = uint16_t(d_settings.peer);
    out.source_session = d_session;
    out.burst = ++d_burst;
    burst_planner::choice plan;
    if (!greets) {
        out.destination_session = d_peer_session;
        out.ack = {d_peer_burst, d_receiving.next(), d_receiving.held(), d_stats.snr_db.value_or(0),
                   d_is_behind};
        d_answer_at = never;
    }
    if (asks) {
        constexpr int most_counted = 64;
        d_time_outs = std::min(d_time_outs + 1, most_counted);
        d_rates.set_outage(d_time_outs >= time_outs_in_outage);
        for (size_t index = 0; d_time_outs == time_outs_in_outage && index < d_flights.size();
             ++index)
            d_flights[index].plan = {};
    } else if (!greets && may_send_packets()) {
        plan = plan_burst(d_sending.due(frame::most_packets), now);
        out.packets = d_sending.take(plan.packets, out.burst);
    }
    const bool times_round_trip = !d_round_trip && !greets && d_peer_session != 0;
    out.wants_answer = asks || plan.packets > 0 || times_round_trip;

    int mode = 0;
    if (plan.packets > 0)
        mode = d_planner.mode_of(plan.shape.rung);
    else if (asks && d_time_outs == 1 && d_proven_rung)
        mode = d_planner.mode_of(*d_proven_rung); // it takes less air, and will most likely do
    else
        mode = d_control.take(out.burst);
    bytes payload = out.write();
    const double air = air_time(mode, payload.size());
    d_air_free_at = std::max(d_air_free_at, now) + air;
    d_last_air_time = plan.packets > 0 ? air : d_last_air_time;
    d_wait_share = random_share();
    d_asked_at = asks ? d_air_free_at : d_asked_at;
    if (out.wants_answer) {
        if (d_flights.size() == most_flights)
            d_flights.pop_front();
        d_flights.push_back({out.burst, d_air_free_at, plan, d_rates.snr_db()});
    }
    ++d_stats.bursts_sent;
    const packet_info packet =
        d_link.packet(int(payload.size()), int(out.burst % sequence_numbers), mode);
    return burst{packet, std::move(payload)};
}

two_way_stats station::stats(double now) const
{
    two_way_stats stats = d_stats;
    stats.silent_seconds = now - d_heard_at;
    stats.connected = d_peer_session != 0 && stats.silent_seconds < d_settings.timeout;
    stats.stalled_seconds = !d_was_idle && d_sending.waits_on_air() ? now - d_progress_at : 0;
    const std::vector<int> plenty(frame::most_packets, usual_packet_bytes);
    stats.mode = d_planner.mode_of(plan_burst(plenty, now).shape.rung);
    stats.peer_snr_db = d_rates.snr_db();
    stats.packets_pending = d_sending.pending();
    return stats;
}

} // namespace gr::diffmimo::mac
