// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/sample_clock.h"
#include "usrp/signal_path.h"

#include <uhd/types/metadata.hpp>

#include <deque>

namespace gr::diffmimo::usrp
{

/// Samples that wait for their time to go on the air, and the reports of how that went.
class transmit_queue
{
public:
    /// `clock` must outlive the queue.
    transmit_queue(const sample_clock& clock, const device_options& options)
        : d_clock(clock), d_patience(options.patience), d_late_by(options.late_by),
          d_packet_samples(options.product.timed_packet_samples)
    {
    }

    bool empty() const { return d_chunks.empty(); }
    bool full() const { return d_queued >= buffer_samples(d_clock.rate()); }

    /// Whether a burst is on the air, and its next sample has not come.
    bool starved() const { return d_on_air && d_chunks.empty(); }

    /// `time` counts only at the start of a burst, unless the product times every packet.
    void push(emission content, const std::optional<uhd::time_spec_t>& time);

    /// What is on the air from now, if anything. Shortens `count` to end where that changes, which
    /// can be at once.
    std::optional<emission> pop(int& count);

    std::deque<uhd::async_metadata_t>& reports() { return d_reports; }

private:
    struct chunk {
        emission content;
        std::optional<uhd::time_spec_t> time;
        int used = 0;
    };

    int64_t samples_until(chunk& next);
    void report(uhd::async_metadata_t::event_code_t event, int samples_ahead = 0);

    /// A radio whose time is ahead is, to its host, one that gets everything so much later.
    uhd::time_spec_t now() const { return d_clock.now() + d_late_by; }

    const sample_clock& d_clock;
    double d_patience;
    uhd::time_spec_t d_late_by;
    int d_packet_samples;
    size_t d_reporting_channels = 1;
    std::deque<chunk> d_chunks;
    std::deque<uhd::async_metadata_t> d_reports;
    int64_t d_queued = 0;
    int64_t d_last_end = 0;
    uhd::time_spec_t d_began{0.0}; ///< when the burst that is on the air began
    bool d_host_in_burst = false;
    bool d_on_air = false;
    bool d_dropping = false; ///< the rest of a burst, or of a timed packet, that came too late
};

} // namespace gr::diffmimo::usrp
