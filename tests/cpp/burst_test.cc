// SPDX-License-Identifier: GPL-3.0-or-later
// The burst receiver on damaged input, without a scheduler, so that sanitizers see all of it.
#include "link/scheme.h"
#include "ofdm/modulator.h"
#include "on_every_target.h"

#include <gnuradio/diffmimo/plain_modem.h>

namespace gr::diffmimo
{
namespace
{

using waveform = std::vector<cfloat>;
using payload = std::vector<uint8_t>;

constexpr size_t preamble_samples = size_t{4} * 80;

class bursts : public on_every_target
{
protected:
    static link_settings one_antenna(int fft, int cp, int carriers)
    {
        link_settings settings = preset("1x1");
        settings.fft = fft;
        settings.cp = cp;
        settings.carriers = carriers;
        return settings;
    }

    static waveform lead(const modem_config& link, const packet_info& packet)
    {
        waveform out(size_t(link.format.lead_slots()) * link.format.map().slot_samples());
        cfloat* antenna = out.data();
        modulator(link.format)
            .write_lead({air_format_version, 0, packet, link.format.scheme()}, &antenna);
        return out;
    }

    static waveform burst(const modem_config& link, const payload& bytes)
    {
        return plain_transmitter(link_config(link.settings), 0).send(bytes)[0];
    }

    static std::vector<payload> receive(const modem_config& link, const waveform& in)
    {
        plain_receiver receiver{link_config(link.settings)};
        const cfloat* antenna = in.data();
        std::vector<payload> packets;
        for (const auto& found : {receiver.receive(&antenna, in.size()), receiver.finish()}) {
            for (const received_packet& packet : found)
                packets.push_back(packet.payload);
        }
        return packets;
    }

    static waveform joined(waveform first, const waveform& second)
    {
        first.insert(first.end(), second.begin(), second.end());
        return first;
    }
};

TEST_P(bursts, the_burst_after_a_cut_one_decodes)
{
    for (const modem_config& link :
         {modem_config(one_antenna(64, 16, 52)), modem_config(one_antenna(16, 8, 8)),
          modem_config(one_antenna(256, 2, 254))}) {
        const waveform whole = burst(link, payload(300, 1));
        const payload wanted{1, 2, 3};
        for (size_t cut = 0; cut < whole.size() / 2; cut += 1 + below(200)) {
            const waveform start(whole.begin(), whole.begin() + long(cut));
            EXPECT_EQ(receive(link, joined(start, burst(link, wanted))),
                      std::vector<payload>(1, wanted))
                << "fft " << link.settings.fft << ", cut at " << cut;
        }
    }
}

TEST_P(bursts, a_burst_cut_anywhere_after_its_preamble_is_counted_as_cut)
{
    const link_config link(one_antenna(64, 16, 52));
    const waveform whole = plain_transmitter(link, 0).send(payload(60, 3))[0];
    const cfloat* antenna = whole.data();
    for (size_t cut = preamble_samples; cut < whole.size() - 200; cut += 13) {
        plain_receiver receiver(link);
        receiver.receive(&antenna, cut);
        receiver.finish();
        const receiver_stats stats = receiver.stats();
        EXPECT_EQ(std::tuple(stats.frames_detected, stats.packets_cut, stats.header_errors),
                  std::tuple(1U, 1U, 0U))
            << "cut at " << cut;
    }
}

TEST_P(bursts, no_claim_in_a_header_costs_the_next_burst)
{
    const modem_config link(one_antenna(64, 16, 52));
    const payload wanted(40, 9);
    for (const int length : {0, 1, 1500, max_payload_bytes}) {
        for (const int fec : {0, 1, 3, 4, 15}) {
            EXPECT_EQ(receive(link, joined(lead(link, {length, fec, 0}), burst(link, wanted))),
                      std::vector<payload>(1, wanted))
                << length << " bytes, fec " << fec;
        }
    }
}

TEST_P(bursts, a_header_of_noise_or_nan_costs_only_its_own_burst)
{
    const modem_config link(one_antenna(64, 16, 52));
    const payload wanted(40, 9);
    for (const float level : {0.0F, 0.2F, 1e15F, 1e30F, std::nanf("")}) {
        waveform damaged = burst(link, payload(100, 5));
        std::generate_n(&damaged[preamble_samples], 4 * 80,
                        [&] { return level * complex_normal(); });
        EXPECT_EQ(receive(link, joined(damaged, burst(link, wanted))),
                  std::vector<payload>(1, wanted))
            << level;
    }
}

/// Each candidate costs a look at a header, and nothing else in the search depends on the signal.
TEST_P(bursts, dc_tones_and_noise_raise_fewer_candidates_than_traffic)
{
    const modem_config link(one_antenna(64, 16, 52));
    constexpr int length = 500 * sample_history::most_appended;
    const auto candidates = [&](auto sample_at) {
        sample_history history(1, 1000);
        preamble_scanner scanner(link.format, 1);
        waveform chunk(sample_history::most_appended);
        const cfloat* antenna = chunk.data();
        for (int t = 0; t < length;) {
            for (cfloat& sample : chunk)
                sample = sample_at(t++);
            history.append(&antenna, int(chunk.size()));
            scanner.scan(history, history.end());
        }
        return scanner.found(false).size() + scanner.found(true).size();
    };
    const size_t traffic = length / link.format.samples(link.packet(1500, 0, 0));
    EXPECT_LT(candidates([](int /*t*/) { return cfloat(0.3F, -0.1F); }), traffic);
    EXPECT_LT(candidates([](int t) { return cfloat(std::polar(1.0, 0.37 * t)); }), traffic);
    EXPECT_LT(candidates([&](int /*t*/) { return complex_normal(); }), traffic);
    EXPECT_LT(candidates([&](int /*t*/) { return complex_normal() + 100.0F; }), traffic);
}

TEST_P(bursts, a_slot_with_few_carriers_is_what_the_fft_would_make)
{
    link_settings settings = preset("64x4");
    for (const int carriers : {8, 33, 52}) {
        settings.carriers = carriers;
        const modem_config link(settings);
        modulator ofdm(link.format);
        for (int trial = 0; trial < 100; ++trial) {
            waveform values(carriers);
            for (int tone = 0; tone < trial % 5; ++tone)
                values[below(carriers)] = trial % 2 == 0 ? complex_normal() : cfloat(0, 30);
            waveform direct(80, 1);
            waveform transformed(80);
            ofdm.write_slot(values.data(), direct.data());
            ofdm.write_by_fft(values.data(), transformed.data());
            for (size_t t = 0; t < direct.size(); ++t)
                ASSERT_LT(std::abs(direct[t] - transformed[t]), 1e-5) << carriers << " " << trial;
        }
    }
}

ON_EVERY_TARGET(bursts);

} // namespace
} // namespace gr::diffmimo
