// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/scheme.h"
#include "modem/packet_receiver.h"

#include <gnuradio/diffmimo/plain_modem.h>

namespace gr::diffmimo
{

struct plain_transmitter_state {
    link_config config;
    std::unique_ptr<packet_sender> sender;
    int sequence = 0;
};

plain_transmitter::plain_transmitter(const link_config& config, int pad, int user)
    : d_state(new plain_transmitter_state{config, plan_of(config).sender(user, pad)})
{
}

std::vector<std::vector<cfloat>> plain_transmitter::send(const std::vector<uint8_t>& payload,
                                                         int mode)
{
    auto& [config, sender, sequence] = *d_state;
    require_range<size_t>("a packet's length in bytes", payload.size(), 1, max_payload_bytes);
    sender->start(plan_of(config).packet(int(payload.size()), sequence, mode), payload.data());
    sequence = (sequence + 1) % sequence_numbers;

    std::vector<std::vector<cfloat>> samples(config.settings().tx_antennas);
    std::vector<cfloat*> ends(samples.size());
    size_t written = 0;
    for (auto piece = sender->next(); piece.samples > 0; piece = sender->next()) {
        for (size_t m = 0; m < samples.size(); ++m) {
            if (piece.opens)
                samples[m].resize(written + piece.burst_samples);
            ends[m] = &samples[m][written];
        }
        sender->write(ends.data());
        written += piece.samples;
    }
    return samples;
}

struct plain_receiver_state {
    plain_receiver_state(link_config link, int iterations)
        : config(std::move(link)),
          receiver(plan_of(config),
                   {[this](const packet_report& report) { keep(report); }, true, false, iterations})
    {
    }

    void keep(const packet_report& report)
    {
        const received_burst& burst = report.burst;
        if (report.payload == nullptr)
            return;
        packets.push_back({{report.payload, report.payload + burst.packet.payload_bytes},
                           burst.packet.sequence,
                           report.user,
                           fec_kinds()[burst.packet.fec].name,
                           burst.arrival_sample - stream_start,
                           burst.snr_db,
                           burst.cfo_spacings,
                           burst.noise_variance,
                           report.mean_alpha,
                           burst.packet.ladder.mode,
                           report.passes});
    }

    link_config config;
    packet_receiver receiver;
    std::vector<received_packet> packets;
    int64_t stream_start = 0;
};

plain_receiver::plain_receiver(const link_config& config, int iterations)
    : d_state(std::make_shared<plain_receiver_state>(config, iterations))
{
}

std::vector<received_packet> plain_receiver::receive(const cfloat* const* antennas, size_t count)
{
    d_state->receiver.front().write(antennas, count);
    d_state->receiver.back().drain();
    return std::exchange(d_state->packets, {});
}

std::vector<received_packet> plain_receiver::finish()
{
    d_state->receiver.front().finish();
    d_state->stream_start = d_state->receiver.front().position();
    return std::exchange(d_state->packets, {});
}

receiver_stats plain_receiver::stats(int user) const { return d_state->receiver.stats(user); }

} // namespace gr::diffmimo
