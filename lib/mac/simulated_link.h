// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/air_channel.h"
#include "mac/station.h"
#include "modem/packet_receiver.h"

namespace gr::diffmimo::mac
{

/// One direction of a link: the plain transmitter, a channel and the plain receiver, from one
/// station to another. Only bursts are simulated, and not the silence between them, though
/// interference keeps its timing.
class simulated_path
{
public:
    /// `link` and the stations must outlive the path.
    simulated_path(const link_plan& link, const channel_settings& channel, int iterations,
                   station& from, station& to);

    /// When the burst on the air ends, or else when the next will start.
    double next_event() const { return d_burst ? d_burst_end : d_from.next_burst_time(); }
    void run_event(double now, double samp_rate);

    air_channel& channel() { return d_channel; }
    receiver_stats reception() const { return d_receiver.stats(0); }

    /// That were sent on one antenna, padding included; and the bursts in each mode.
    int64_t samples() const { return d_samples; }
    const std::vector<uint64_t>& bursts_in_mode() const { return d_bursts_in_mode; }

    /// Zeros on either side of a burst, as the transmitter block has them.
    static constexpr int pad = 32;

private:
    /// A buffer for each antenna.
    struct antenna_buffers {
        antenna_buffers(int antennas, int samples);
        std::vector<cfloat> values;
        std::vector<cfloat*> starts;
    };

    void carry(const station::burst& burst);
    void pass_through(const cfloat* const* antennas, int count);

    const link_plan& d_link;
    station& d_from;
    std::unique_ptr<packet_sender> d_sender;
    air_channel d_channel;
    packet_receiver d_receiver;
    antenna_buffers d_heard;
    std::optional<station::burst> d_burst;
    double d_burst_end = 0;
    int64_t d_samples = 0;
    std::vector<uint64_t> d_bursts_in_mode;
};

/// Two stations, with a channel of the same kind each way, in simulated time. It is repeatable.
class simulated_link
{
public:
    /// `link` must outlive it. The addresses and the gap of `settings` are set here.
    simulated_link(const link_plan& link, const two_way_settings& settings,
                   const channel_settings& channel, int iterations);

    /// Goes to the next start or end of a burst.
    void step();
    double now() const { return d_now; }

    station near;
    station far;
    simulated_path forward;
    simulated_path back;

private:
    double d_samp_rate;
    double d_now = 0;
};

} // namespace gr::diffmimo::mac
