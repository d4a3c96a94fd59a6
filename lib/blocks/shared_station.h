// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/standstill.h"
#include "link/scheme.h"
#include "mac/station.h"

#include <gnuradio/thread/thread.h>

#include <chrono>

namespace gr::diffmimo
{

/// A station and its clock, for the threads of a flowgraph and its user. Stopping the flowgraph
/// interrupts its threads' waits.
class shared_station
{
public:
    shared_station(link_config config, const two_way_settings& settings);

    const link_plan& plan() const { return plan_of(d_config); }

    // As in two_way_link.
    bool send(mac::bytes payload);
    bool wait_for_room(double timeout);
    std::optional<mac::bytes> receive(double timeout);
    two_way_stats stats();

    /// Returns how many have been refused.
    uint64_t count_refusal();

    void hear(const packet_report& packet, bool is_behind);

    /// A live radio has given so many more samples. From the first call on, they are the clock.
    void count_samples(int64_t samples);

    /// Waits until a burst is due. Nothing once the station is closed.
    std::optional<mac::station::burst> next_burst();
    void set_closed(bool closed);

private:
    using host_clock = std::chrono::steady_clock;

    template <class Holds>
    bool wait_until(gr::thread::scoped_lock& lock, double timeout, Holds holds);
    double now();

    link_config d_config;
    double d_samp_rate;
    gr::thread::mutex d_mutex;
    gr::thread::condition_variable d_changed;
    mac::station d_station;
    uint64_t d_refused = 0;
    double d_behind_until = 0;
    bool d_closed = false;
    standstill d_standstill;

    // The time was `d_marked_time` at `d_marked`.
    host_clock::time_point d_marked = host_clock::now();
    double d_marked_time = 0;
    double d_now = 0;
    bool d_live = false;
};

} // namespace gr::diffmimo
