// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet_reader.h"

#include "text/spec.h"

namespace gr::diffmimo
{

void packet_report::count_in(decoder_stats& stats) const
{
    if (outcome == fate::cut) {
        ++stats.packets_cut;
        return;
    }
    ++(outcome == fate::ok ? stats.packets_ok : stats.packets_failed);
    stats.payload_bytes += outcome == fate::ok ? burst.packet.payload_bytes : 0;
    const auto whole = double(stats.packets_ok + stats.packets_failed);
    const auto average = [&](double& mean, double value) { mean += (value - mean) / whole; };
    average(stats.mean_snr_db, burst.snr_db);
    average(stats.mean_cfo_spacings, burst.cfo_spacings);
    average(stats.mean_passes, passes);
    stats.packets_out_of_time += out_of_time ? 1 : 0;
    stats.packets_too_long += too_long && outcome == fate::failed ? 1 : 0;

    const auto mode = size_t(burst.packet.ladder.mode);
    stats.packets_by_mode.resize(std::max(stats.packets_by_mode.size(), mode + 1));
    const auto in_mode = double(++stats.packets_by_mode[mode]);
    if (mode == 0)
        stats.mean_alpha += (mean_alpha - stats.mean_alpha) / in_mode;
}

void packet_report::keep_bytes_in(std::vector<uint8_t>& copy)
{
    if (best_guess == nullptr || best_guess == copy.data())
        return;
    copy.assign(best_guess, best_guess + burst.packet.payload_bytes);
    best_guess = copy.data();
    payload = payload != nullptr ? best_guess : nullptr;
}

void packet_report::decode(payload_codec& codec, const std::vector<float>& soft_bits)
{
    soft = &soft_bits;
    payload = codec.decode(burst.packet, soft_bits.data());
    best_guess = codec.best_guess();
    outcome = payload != nullptr ? fate::ok : fate::failed;
}

packet_reader::packet_reader(reader_options options, int users)
    : d_options(std::move(options)), d_stats(users)
{
    require_range("iterations", d_options.iterations, 1, 100);
}

bool packet_reader::has_lost(int64_t arrival_sample)
{
    drain();
    return std::find(d_lost.begin(), d_lost.end(), arrival_sample) != d_lost.end();
}

void packet_reader::report(const packet_report& packet)
{
    d_stats[packet.user].update([&](receiver_stats& stats) { packet.count_in(stats); });
    if (packet.outcome == packet_report::fate::failed)
        d_lost.push_back(packet.burst.arrival_sample);
    if (d_lost.size() > antenna_arbiter::remembered_bursts)
        d_lost.pop_front();
    d_options.on_packet(packet);
}

} // namespace gr::diffmimo
