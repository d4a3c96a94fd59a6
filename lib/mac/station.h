// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/burst_planner.h"
#include "mac/control_modes.h"
#include "mac/rate_control.h"
#include "mac/windows.h"

#include <random>

namespace gr::diffmimo::mac
{

/// One end of a full-duplex link: packets in and out on one side, bursts' payloads on the other.
/// Times are in seconds from its start, and never go back.
///
/// Each run of a station has a random session number. A station takes another for its peer once
/// that has quoted this number, and packets are numbered afresh for each pair of sessions. So it
/// does not matter who starts first, and nothing that was meant for an earlier run is delivered.
class station
{
public:
    struct burst {
        packet_info packet;
        bytes payload;
    };

    /// `link` must outlive the station. It hands a burst of packets over `ahead` seconds before the
    /// air is free, to cover a host's delays.
    station(const link_plan& link, const two_way_settings& settings, uint32_t session,
            double ahead = 0);

    bool has_room() const { return d_sending.queued() < size_t(d_settings.queue_depth); }

    /// False if the queue is full, which counts as a drop. Refuses a length that cannot be sent.
    bool send(bytes payload);

    bool has_packet() const { return d_receiving.has_packet(); }
    std::optional<bytes> receive();

    /// Takes what a burst was decoded to, whether or not its CRC passed.
    void hear(const uint8_t* payload, size_t count, int mode, double snr_db, double now);

    /// Whether this end's receiver is falling behind its radio. The peer is told.
    void set_behind(bool is_behind) { d_is_behind = is_behind; }

    /// When transmit() will next have a burst, unless another call comes first. It may be past.
    double next_burst_time() const;
    std::optional<burst> transmit(double now);

    two_way_stats stats(double now) const;

private:
    /// A burst that wants an answer, and has had none.
    struct flight {
        uint32_t number;
        double end;
        burst_planner::choice plan;
        std::optional<double> snr_db;
    };

    bool is_for_this_run(const frame& heard, int mode, double snr_db, double now);
    void adopt(uint32_t session);
    void take_acknowledgement(const acknowledgement& ack, bool is_prompt, double now);
    double answer_wait() const;
    void owe_answer(double now);
    burst_planner::choice plan_burst(const std::vector<int>& lengths, double now) const;
    bool may_send_packets() const;
    double answer_deadline() const;
    double keep_alive_s() const;
    double random_share();
    double air_time(int mode, size_t payload_bytes) const;

    const link_plan& d_link;
    two_way_settings d_settings;
    double d_ahead;
    two_way_stats d_stats;
    burst_planner d_planner;
    rate_control d_rates;
    control_modes d_control;
    send_window d_sending;
    receive_window d_receiving;

    uint32_t d_session;
    uint32_t d_peer_session = 0;
    std::deque<uint32_t> d_former_sessions;
    std::optional<frame> d_greeting; ///< the answer to a station that is not the peer yet

    uint32_t d_burst;          ///< the number of the last burst sent
    uint32_t d_peer_burst = 0; ///< and of the last heard
    std::deque<flight> d_flights;
    std::optional<size_t> d_proven_rung; ///< of the last burst that was delivered
    int d_time_outs = 0;                 ///< since the last answer
    int d_bursts_lost = 0;               ///< in a row, since the last pause for them
    double d_last_air_time = 0;          ///< of a burst with packets
    std::minstd_rand d_random;
    double d_wait_share = 0; ///< of the spread of waits, drawn anew after each burst

    std::optional<double> d_round_trip; ///< smoothed, from a burst's end to its answer
    double d_round_trip_deviation = 0;
    double d_air_free_at = 0;
    double d_answer_at = 0; ///< the first burst goes at once
    double d_greet_at = 0;
    double d_asked_at = 0; ///< the end of the last burst that was sent for want of an answer
    double d_heard_at = 0;
    double d_progress_at = 0;
    bool d_is_behind = false;
    bool d_was_idle = true;
};

} // namespace gr::diffmimo::mac
