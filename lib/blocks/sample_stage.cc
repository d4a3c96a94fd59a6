// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_stage.h"

#include "blocks/burst_tag.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::diffmimo
{

sample_stage::sample_stage(link_config config, double samp_rate)
    : stage(keys().rx_time), d_config(std::move(config)), d_samp_rate(samp_rate)
{
    plan_of(d_config).require_air_format();
    if (samp_rate != 0)
        require_range("samp_rate, unless it is 0,", samp_rate, 1.0, 1e12);
}

/// GNU Radio makes a buffer large enough for two output items of each reader. So, while buffers are
/// made, this block poses as a decimator: the default ones hold under a millisecond of a fast
/// radio.
bool sample_stage::check_topology(int inputs, int /*outputs*/)
{
    const uint64_t samples = std::clamp((1 << 18) / std::max(inputs, 1), 1 << 13, 1 << 16);
    if (relative_rate_d() != samples / 2 - 1)
        d_relative_rate = {relative_rate_i(), relative_rate_d()};
    set_relative_rate(1, samples / 2 - 1);
    return true;
}

bool sample_stage::start()
{
    set_relative_rate(d_relative_rate.first, d_relative_rate.second);
    return stage::start();
}

bool sample_stage::has_time(double seconds) const
{
    // The rest of the buffer is for the first passes of the packets that arrive meanwhile.
    constexpr double spare_share = 0.5;
    if (d_live_rate == 0)
        return true;
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->items_available() + seconds * d_live_rate <
           spare_share * reader->max_possible_items_available();
}

bool sample_stage::step()
{
    const bool fills_gap = d_zeros_left > 0;
    const auto count = int(
        std::min<int64_t>(fills_gap ? d_zeros_left : available(), sample_history::most_appended));
    if (count == 0)
        return false;
    front().write(fills_gap ? nullptr : input<cfloat>(), count);
    if (fills_gap)
        d_zeros_left -= count;
    else
        take(count);
    warn_of_foreign_bursts();
    on_samples();
    return true;
}

void sample_stage::warn_of_foreign_bursts()
{
    demodulator_stats now = front().stats();
    if (now.mismatch == d_warned.mismatch || now.foreign_frames < 2 * d_warned.foreign_frames)
        return;
    d_logger->warn("heard a transmitter that is set up differently: it has {}", now.mismatch);
    d_warned = std::move(now);
}

/// Zeros stand in for the samples that an overflow took from a burst. The rest of it then keeps its
/// timing, and it ends when it should and not in the next one.
void sample_stage::on_tag(const pmt::pmt_t& value)
{
    const auto mark = time_mark::read(*this, position(), value, d_samp_rate);
    if (!mark)
        return;
    d_live_rate = mark->live ? mark->rate : 0;
    if (!d_stretches.empty())
        d_zeros_left =
            std::min(d_stretches.back().mark.lost_before(*mark), front().left_in_burst());
    // Enough for the overflows within one burst, whose time is looked up when it ends.
    constexpr size_t most_remembered = 1024;
    if (d_stretches.size() == most_remembered)
        d_stretches.pop_front();
    d_stretches.push_back({front().position() + d_zeros_left, *mark});
}

pmt::pmt_t sample_stage::describe(const received_burst& burst) const
{
    pmt::pmt_t tag = describe_packet(burst.packet);
    int64_t arrival = burst.arrival_sample;
    if (!d_stretches.empty()) {
        auto within = d_stretches.rbegin();
        while (within->first > arrival && std::next(within) != d_stretches.rend())
            ++within;
        arrival += int64_t(within->mark.item) - within->first;
        tag = with(tag, keys().rx_time, time_tuple(within->mark.time_of(arrival)));
    }
    tag = with(tag, keys().arrival_sample, pmt::from_long(arrival));
    tag = with(tag, keys().snr_db, pmt::from_double(burst.snr_db));
    tag = with(tag, keys().cfo_spacings, pmt::from_double(burst.cfo_spacings));
    return with(tag, keys().noise_variance, pmt::from_double(burst.noise_variance));
}

} // namespace gr::diffmimo
