// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_decoder.h"

#include <volk/volk.h>

namespace gr::diffmimo
{

burst_decoder::burst_decoder(const modem_config& link, reader_options options)
    : packet_reader(std::move(options), 1), d_link(link), d_detector(link, d_options.threaded),
      d_codec(link.codec()), d_iterative(link, d_options), d_slot(link.settings.rx_antennas)
{
}

void burst_decoder::begin_burst(const received_burst& burst)
{
    d_packet = {burst};
    d_packet.antenna_power.resize(d_options.measures ? d_link.settings.rx_antennas : 0);
    d_soft.resize(d_codec.air_bits(burst.packet));
    d_next_bit = 0;
    d_next_slot = 0;
    d_keeps_slots = d_iterative.takes(burst.packet);
    if (burst.packet.ladder.mode == 0)
        d_detector.start(burst);
}

/// The store grows with the slots that really come, and not with what a header claims.
cfloat* const* burst_decoder::slot_room()
{
    const size_t row = size_t(tiles_for(d_link.carriers())) * tile_lanes;
    const size_t first = (d_keeps_slots ? d_next_slot++ : 0) * d_slot.size() * row;
    if (d_slots.size() < first + d_slot.size() * row)
        d_slots.resize(first + d_slot.size() * row);
    for (size_t n = 0; n < d_slot.size(); ++n)
        d_slot[n] = &d_slots[first + n * row];
    return d_slot.data();
}

void burst_decoder::take_slot()
{
    const cfloat* const* antennas = d_slot.data();
    for (size_t n = 0; n < d_packet.antenna_power.size(); ++n) {
        cfloat energy;
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, antennas[n], antennas[n], d_link.carriers());
        d_packet.antenna_power[n] += energy.real();
    }
    if (d_packet.burst.packet.ladder.mode != 0)
        return;
    d_detector.add_slot(
        antennas, [&] { return &d_soft[std::exchange(d_next_bit, d_next_bit + d_link.width())]; });
}

void burst_decoder::end_burst(bool whole)
{
    if (whole) {
        for (double& power : d_packet.antenna_power)
            power /= double(d_link.format.body_slots(d_packet.burst.packet) * d_link.carriers());
        const bool is_mode_0 = d_packet.burst.packet.ladder.mode == 0;
        if (is_mode_0) {
            d_packet.mean_alpha = d_detector.mean_alpha();
            d_packet.decode(d_codec, d_soft);
        } else if (d_options.measures) {
            d_packet.soft = &d_soft;
        }
        if (d_packet.payload == nullptr && d_keeps_slots)
            d_iterative.decode(d_slots.data(), d_packet,
                               !is_mode_0 && d_options.measures ? &d_soft : nullptr);
    }
    report(d_packet);
}

void burst_decoder::cut_header()
{
    d_stats[0].update([](receiver_stats& stats) { ++stats.packets_cut; });
}

/// A burst counts as detected once its outcome is known, so the counters agree at any moment.
receiver_stats burst_decoder::stats(const demodulator_stats& bursts, int /*user*/) const
{
    receiver_stats all{bursts, d_stats[0].get()};
    all.frames_detected = all.packets_ok + all.packets_failed + all.packets_cut;
    return all;
}

} // namespace gr::diffmimo
