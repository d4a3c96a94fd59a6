// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/receive_queue.h"

namespace gr::diffmimo::usrp
{

using uhd::rx_metadata_t;
using uhd::stream_cmd_t;

void receive_queue::command(const stream_cmd_t& order)
{
    if (order.stream_mode == stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS) {
        if (d_queues_commands && d_start && *d_start > d_clock.now())
            d_stopped_start = d_start;
        d_streaming = false;
        d_start.reset();
        return;
    }
    const bool endless = order.stream_mode == stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    d_wanted = endless ? INT64_MAX : int64_t(order.num_samps);
    if (!d_streaming)
        d_start = order.stream_now ? d_clock.now() : order.time_spec;
}

void receive_queue::start_if_due(int& count)
{
    if (d_stopped_start) {
        const int64_t stale = d_clock.sample_at(*d_stopped_start);
        if (stale > d_clock.sample())
            return;
        d_packets.push_back(
            {rx_metadata_t::ERROR_CODE_NONE, planes(max_channels, std::vector<cfloat>(1)), stale});
        ++d_queued;
        d_stopped_start.reset();
    }
    if (!d_start)
        return;
    const int64_t wait = d_clock.sample_at(*d_start) - d_clock.sample();
    if (wait > 0) {
        count = int(std::min<int64_t>(count, wait));
        return;
    }
    d_start.reset();
    d_next = d_clock.sample();
    d_streaming = double(-wait) <= d_patience * d_clock.rate();
    if (!d_streaming)
        d_packets.push_back({rx_metadata_t::ERROR_CODE_LATE_COMMAND, {}});
}

void receive_queue::push(planes samples, bool kept)
{
    const int64_t count = std::min<int64_t>(length_of(samples), d_wanted);
    if (!d_streaming || length_of(samples) == 0)
        return;
    const bool lost = !kept || full();
    if (lost && !d_losing)
        d_packets.push_back({rx_metadata_t::ERROR_CODE_OVERFLOW, {}});
    d_losing = lost;
    if (!lost) {
        for (auto& plane : samples)
            plane.resize(count);
        d_packets.push_back({rx_metadata_t::ERROR_CODE_NONE, std::move(samples), d_next});
        d_queued += count;
    }
    d_next += count;
    d_wanted -= count;
    d_streaming = d_wanted > 0;
}

planes receive_queue::pop(size_t most, rx_metadata_t& metadata)
{
    packet& next = d_packets.front();
    const int left = length_of(next.samples) - next.used;
    const int count = int(std::min(most, size_t(left)));
    metadata.error_code = next.error;
    metadata.has_time_spec = count > 0;
    metadata.time_spec = d_clock.time_of(next.first + next.used);
    planes samples;
    for (const auto& plane : next.samples)
        samples.emplace_back(plane.begin() + next.used, plane.begin() + next.used + count);
    next.used += count;
    d_queued -= count;
    if (count == left)
        d_packets.pop_front();
    return samples;
}

} // namespace gr::diffmimo::usrp
