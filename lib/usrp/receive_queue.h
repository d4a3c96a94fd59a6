// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/sample_clock.h"
#include "usrp/signal_path.h"

#include <uhd/types/metadata.hpp>
#include <uhd/types/stream_cmd.hpp>

#include <deque>

namespace gr::diffmimo::usrp
{

/// Follows a receiver's stream commands, and keeps its samples until the host reads them.
class receive_queue
{
public:
    /// `clock` must outlive the queue.
    receive_queue(const sample_clock& clock, const device_options& options)
        : d_clock(clock), d_patience(options.patience),
          d_queues_commands(options.product.queues_commands)
    {
    }

    void command(const uhd::stream_cmd_t& order);

    bool streaming() const { return d_streaming; }
    bool full() const { return d_streaming && d_queued >= buffer_samples(d_clock.rate()); }
    bool ready() const { return !d_packets.empty(); }

    /// Starts streaming if it is time. Otherwise shortens `count` to end when it will be.
    void start_if_due(int& count);

    /// Samples that find the queue full are lost, as are those that are not to be `kept`.
    void push(planes samples, bool kept);

    /// Up to `most` samples of one packet, or else an error in `metadata`. Call when ready().
    planes pop(size_t most, uhd::rx_metadata_t& metadata);

private:
    struct packet {
        uhd::rx_metadata_t::error_code_t error;
        planes samples;
        int64_t first = 0;
        int used = 0;
    };

    const sample_clock& d_clock;
    double d_patience;
    bool d_queues_commands;
    std::deque<packet> d_packets;
    std::optional<uhd::time_spec_t> d_start;
    std::optional<uhd::time_spec_t> d_stopped_start; ///< one that has a stop waiting behind it
    bool d_streaming = false;
    bool d_losing = false;
    int64_t d_wanted = 0;
    int64_t d_queued = 0;
    int64_t d_next = 0;
};

} // namespace gr::diffmimo::usrp
