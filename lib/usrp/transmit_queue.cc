// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/transmit_queue.h"

namespace gr::diffmimo::usrp
{

using uhd::async_metadata_t;

void transmit_queue::push(emission content, const std::optional<uhd::time_spec_t>& time)
{
    const bool begins = !std::exchange(d_host_in_burst, !content.ends_burst);
    const int length = length_of(content.samples);
    d_queued += length;
    if (d_packet_samples == 0 || !time || length == 0) {
        d_chunks.push_back({std::move(content), begins ? time : std::nullopt});
        return;
    }
    d_reporting_channels = content.samples.size();
    for (int first = 0; first < length; first += d_packet_samples) {
        const int end = std::min(length, first + d_packet_samples);
        chunk& packet = d_chunks.emplace_back();
        for (const auto& plane : content.samples)
            packet.content.samples.emplace_back(plane.begin() + first, plane.begin() + end);
        packet.content.ends_burst = content.ends_burst && end == length;
        packet.time = *time + uhd::time_spec_t::from_ticks(first, d_clock.rate());
    }
}

void transmit_queue::report(async_metadata_t::event_code_t event, int samples_ahead)
{
    constexpr size_t most_unread = 1000;
    for (size_t channel = 0; channel < d_reporting_channels; ++channel) {
        if (d_reports.size() == most_unread)
            d_reports.pop_front();
        async_metadata_t& message = d_reports.emplace_back();
        message.channel = channel;
        message.has_time_spec = true;
        message.time_spec = now() + uhd::time_spec_t::from_ticks(samples_ahead, d_clock.rate());
        message.event_code = event;
    }
}

/// A late burst is always reported, but dropped only if it is later than the device's patience.
int64_t transmit_queue::samples_until(chunk& next)
{
    if (!next.time)
        return next.used > 0 ? 0 : d_last_end + next.content.silence - d_clock.sample();
    if (d_on_air) {
        // Hardware would have dropped the packets that were due before a late burst began.
        if ((d_began - *next.time).to_ticks(d_clock.rate()) > 0)
            report(async_metadata_t::EVENT_CODE_TIME_ERROR);
        next.time.reset();
        return 0;
    }
    d_began = now();
    const int64_t wait = d_clock.sample_at(*next.time - d_late_by) - d_clock.sample();
    if (wait < 0) {
        report(async_metadata_t::EVENT_CODE_TIME_ERROR);
        d_dropping = double(-wait) > d_patience * d_clock.rate();
    }
    if (wait <= 0)
        next.time.reset();
    return wait;
}

std::optional<emission> transmit_queue::pop(int& count)
{
    if (d_chunks.empty()) {
        if (std::exchange(d_on_air, false))
            report(async_metadata_t::EVENT_CODE_UNDERFLOW);
        return std::nullopt;
    }
    chunk& next = d_chunks.front();
    if (const int64_t wait = samples_until(next); wait > 0) {
        count = int(std::min<int64_t>(count, wait));
        return std::nullopt;
    }

    const int left = length_of(next.content.samples) - next.used;
    const int taken = d_dropping ? left : std::min(count, left);
    count = d_dropping ? 0 : taken;
    emission sent{{},
                  next.content.freq,
                  next.content.rate,
                  d_clock.sample() - d_last_end,
                  !d_on_air,
                  next.content.ends_burst && taken == left};
    for (const auto& plane : next.content.samples)
        sent.samples.emplace_back(plane.begin() + next.used, plane.begin() + next.used + count);
    next.used += taken;
    d_queued -= taken;
    if (taken == left)
        d_chunks.pop_front();

    const bool aired = d_on_air || count > 0;
    d_on_air = aired && !sent.ends_burst;
    d_dropping = d_dropping && !sent.ends_burst && d_packet_samples == 0;
    if (!aired)
        return std::nullopt;
    d_last_end = d_clock.sample() + count;
    if (sent.ends_burst)
        report(async_metadata_t::EVENT_CODE_BURST_ACK, count);
    return sent;
}

} // namespace gr::diffmimo::usrp
