// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/transmit_queue.h"

namespace gr::diffmimo::usrp
{

using uhd::async_metadata_t;

void transmit_queue::push(emission content, const std::optional<uhd::time_spec_t>& time)
{
    const bool begins = !std::exchange(d_host_in_burst, !content.ends_burst);
    d_queued += length_of(content.samples);
    d_chunks.push_back({std::move(content), begins ? time : std::nullopt});
}

void transmit_queue::report(async_metadata_t::event_code_t event)
{
    constexpr size_t most_unread = 1000;
    if (d_reports.size() == most_unread)
        d_reports.pop_front();
    async_metadata_t& message = d_reports.emplace_back();
    message.channel = 0;
    message.has_time_spec = true;
    message.time_spec = d_clock.now();
    message.event_code = event;
}

/// A late burst is always reported, but dropped only if it is later than the device's patience.
int64_t transmit_queue::samples_until(chunk& next)
{
    if (!next.time)
        return next.used > 0 ? 0 : d_last_end + next.content.silence - d_clock.sample();
    const int64_t wait = d_clock.sample_at(*next.time) - d_clock.sample();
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
    d_dropping = d_dropping && !sent.ends_burst;
    if (!aired)
        return std::nullopt;
    d_last_end = d_clock.sample() + count;
    if (sent.ends_burst)
        report(async_metadata_t::EVENT_CODE_BURST_ACK);
    return sent;
}

} // namespace gr::diffmimo::usrp
