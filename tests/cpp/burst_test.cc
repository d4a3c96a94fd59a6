// SPDX-License-Identifier: GPL-3.0-or-later
// The burst receiver on damaged input, without a scheduler, so that sanitizers see all of it.
#include "code/word_encoder.h"
#include "link/scheme.h"
#include "ofdm/demodulator.h"
#include "ofdm/modulator.h"
#include "on_every_target.h"

namespace gr::diffmimo
{
namespace
{

using waveform = std::vector<cfloat>;
using payload = std::vector<uint8_t>;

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

    static waveform lead(const scheme& link, const packet_info& packet)
    {
        waveform out(size_t(link.format.lead_slots()) * link.format.map().slot_samples());
        cfloat* antenna = out.data();
        modulator(link.format)
            .write_lead({air_format_version, 0, packet, link.format.scheme()}, &antenna);
        return out;
    }

    static waveform burst(const scheme& link, const payload& bytes)
    {
        const packet_info packet{int(bytes.size()), link.fec, 7};
        payload_codec codec(link.carriers(), 2);
        std::vector<uint8_t> bits(codec.air_bits(packet));
        codec.encode(packet, bytes.data(), bits.data());
        waveform out = lead(link, packet);
        modulator ofdm(link.format);
        word_encoder encoder(link.book, link.carriers());
        waveform slot(link.carriers());
        cfloat* carriers = slot.data();
        const auto send = [&] {
            const size_t end = out.size();
            out.resize(end + link.format.map().slot_samples());
            ofdm.write_slot(carriers, &out[end]);
        };
        encoder.write_reference(0, &carriers);
        send();
        std::vector<int32_t> labels(link.carriers());
        for (auto bit = bits.begin(); bit != bits.end(); send()) {
            for (int32_t& label : labels) {
                label = 2 * bit[0] + bit[1];
                bit += 2;
            }
            encoder.encode(labels.data(), &carriers);
        }
        return out;
    }

    static std::vector<payload> receive(const scheme& link, waveform in)
    {
        demodulator front(link.format, 1);
        in.resize(in.size() + front.flush_samples());
        const auto detector = link.detector(link.settings.alpha);
        payload_codec codec(link.carriers(), 2);
        waveform slot(link.carriers());
        cfloat* carriers = slot.data();
        std::vector<float> soft;
        std::vector<payload> packets;
        for (const cfloat* next = in.data();;) {
            const auto event = front.next();
            const packet_info& packet = front.burst().packet;
            if (event == demodulator::event::starved) {
                if (next == in.data() + in.size())
                    return packets;
                next += front.write(&next, int(in.data() + in.size() - next));
            } else if (event == demodulator::event::burst) {
                soft.clear();
                detector->start_burst(link.format.words(packet), front.burst().noise_variance);
            } else if (event == demodulator::event::slot) {
                front.read_slot(&carriers);
                for (int words = detector->add_slot(&carriers); words > 0; --words) {
                    soft.resize(soft.size() + link.width());
                    detector->read_soft_bits(&soft[soft.size() - link.width()]);
                    detector->next_word();
                }
                if (int64_t(soft.size()) != codec.air_bits(packet))
                    continue;
                if (const uint8_t* bytes = codec.decode(packet, soft.data()))
                    packets.emplace_back(bytes, bytes + packet.payload_bytes);
            }
        }
    }

    static waveform joined(waveform first, const waveform& second)
    {
        first.insert(first.end(), second.begin(), second.end());
        return first;
    }
};

TEST_P(bursts, the_burst_after_a_cut_one_decodes)
{
    for (const scheme& link : {scheme(one_antenna(64, 16, 52)), scheme(one_antenna(16, 8, 8)),
                               scheme(one_antenna(256, 2, 254))}) {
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

TEST_P(bursts, no_claim_in_a_header_costs_the_next_burst)
{
    const scheme link(one_antenna(64, 16, 52));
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
    const scheme link(one_antenna(64, 16, 52));
    const payload wanted(40, 9);
    for (const float level : {0.0F, 0.2F, 1e15F, 1e30F, std::nanf("")}) {
        waveform damaged = burst(link, payload(100, 5));
        std::generate_n(&damaged[size_t{preamble_slots} * 80], 4 * 80,
                        [&] { return level * complex_normal(); });
        EXPECT_EQ(receive(link, joined(damaged, burst(link, wanted))),
                  std::vector<payload>(1, wanted))
            << level;
    }
}

/// Each candidate costs a look at a header, and nothing else in the search depends on the signal.
TEST_P(bursts, dc_tones_and_noise_raise_fewer_candidates_than_traffic)
{
    const scheme link(one_antenna(64, 16, 52));
    constexpr int length = 500 * sample_history::most_appended;
    const auto candidates = [&](auto sample_at) {
        sample_history history(1, 1000);
        preamble_scanner scanner(link.format.map(), 1);
        std::deque<candidate> found;
        waveform chunk(sample_history::most_appended);
        const cfloat* antenna = chunk.data();
        for (int t = 0; t < length;) {
            std::generate(chunk.begin(), chunk.end(), [&] { return sample_at(t++); });
            history.append(&antenna, int(chunk.size()));
            scanner.scan(history, found);
        }
        return found.size();
    };
    const size_t traffic = length / link.format.samples({1500, link.fec, 0});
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
        const scheme link(settings);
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
