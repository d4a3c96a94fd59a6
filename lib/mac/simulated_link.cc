// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/simulated_link.h"

#include "link/scheme.h"

namespace gr::diffmimo::mac
{

namespace
{

two_way_settings between(two_way_settings settings, int address, int peer)
{
    settings.address = address;
    settings.peer = peer;
    settings.gap = 2 * simulated_path::pad / settings.samp_rate;
    return settings;
}

channel_settings with_other_seed(channel_settings channel)
{
    channel.seed = ~channel.seed;
    return channel;
}

} // namespace

simulated_path::antenna_buffers::antenna_buffers(int antennas, int samples)
    : values(size_t(antennas) * samples), starts(antennas)
{
    for (size_t antenna = 0; antenna < starts.size(); ++antenna)
        starts[antenna] = &values[antenna * samples];
}

simulated_path::simulated_path(const link_plan& link, const channel_settings& channel,
                               int iterations, station& from, station& to)
    : d_link(link), d_from(from), d_sender(link.sender(0, pad)),
      d_channel(channel_for(link, channel), link.format),
      d_receiver(link, {[this, &to](const packet_report& report) {
                            if (report.best_guess != nullptr)
                                to.hear(report.best_guess, report.burst.packet.payload_bytes,
                                        report.burst.packet.ladder.mode, report.burst.snr_db,
                                        d_burst_end);
                        },
                        false, false, iterations}),
      // A fast sample clock makes a few samples more than it takes.
      d_heard(link.settings.rx_antennas, 2 * air_channel::most_samples),
      d_bursts_in_mode(link.modes.size())
{
}

void simulated_path::run_event(double now, double samp_rate)
{
    if (d_burst) {
        carry(*d_burst);
        d_burst.reset();
    } else if (d_burst = d_from.transmit(now); d_burst) {
        const int64_t samples = d_link.samples(d_burst->packet) + 2L * pad;
        d_burst_end = now + double(samples) / samp_rate;
        d_channel.move_interference_to(std::llround(now * samp_rate));
        d_samples += samples;
        ++d_bursts_in_mode[d_burst->packet.ladder.mode];
    }
}

void simulated_path::carry(const station::burst& burst)
{
    d_sender->start(burst.packet, burst.payload.data());
    d_channel.start_burst();
    // The lead is the longest piece, but for the padding after the last.
    antenna_buffers sent(d_link.settings.tx_antennas, d_sender->next().samples + pad);
    for (int count = d_sender->next().samples; count > 0; count = d_sender->next().samples) {
        d_sender->write(sent.starts.data());
        pass_through(sent.starts.data(), count);
    }
    pass_through(nullptr, d_channel.flush_samples() + d_receiver.front().flush_samples());
}

void simulated_path::pass_through(const cfloat* const* antennas, int count)
{
    std::vector<const cfloat*> rest(d_link.settings.tx_antennas);
    for (int first = 0; first < count; first += air_channel::most_samples) {
        for (size_t m = 0; antennas != nullptr && m < rest.size(); ++m)
            rest[m] = antennas[m] + first;
        const int made = d_channel.write(antennas != nullptr ? rest.data() : nullptr,
                                         std::min(count - first, air_channel::most_samples));
        d_channel.read(d_heard.starts.data());
        d_receiver.front().write(d_heard.starts.data(), made);
    }
}

simulated_link::simulated_link(const link_plan& link, const two_way_settings& settings,
                               const channel_settings& channel, int iterations)
    : near(link, between(settings, 1, 2), 1), far(link, between(settings, 2, 1), 2),
      forward(link, channel, iterations, near, far),
      back(link, with_other_seed(channel), iterations, far, near), d_samp_rate(settings.samp_rate)
{
}

void simulated_link::step()
{
    simulated_path& first = forward.next_event() <= back.next_event() ? forward : back;
    d_now = std::max(d_now, first.next_event());
    first.run_event(d_now, d_samp_rate);
}

} // namespace gr::diffmimo::mac
