// SPDX-License-Identifier: GPL-3.0-or-later
// The two leads: that each is found, and what it tells of the channel.
#include "channel/air_channel.h"
#include "ofdm/antenna_arrays.h"
#include "ofdm/demodulator.h"
#include "ofdm/modulator.h"
#include "on_every_target.h"

namespace gr::diffmimo
{

namespace
{

/// Sends leads alone, each with a short silent body, through a channel to a demodulator.
class lead_link : burst_sink
{
public:
    lead_link(const carrier_map& map, int tx, int rx)
        : format(map, {tx, 1, 0}, map.carriers(), make_fingerprint(tx, 1, 0, "code", "basis")),
          front(format, rx, *this), d_modulator(format), d_slot(rx, map.carriers()),
          d_heard(rx, 2 * air_channel::most_samples)
    {
    }

    /// `gap` samples of silence come first.
    void send(const packet_info& packet, int gap, air_channel& air)
    {
        const int length = gap + int(format.samples(packet));
        antenna_arrays sent(format.tx_antennas(), length);
        d_modulator.write_lead({air_format_version, 0, packet, format.scheme()}, sent.at(gap));
        for (int first = 0; first < length; first += air_channel::most_samples) {
            const int count =
                air.write(sent.at(first), std::min(length - first, air_channel::most_samples));
            air.read(d_heard.at());
            front.write(d_heard.at(), count);
        }
    }

    burst_format format;
    demodulator front;
    std::vector<received_burst> bursts;

private:
    void begin_burst(const received_burst& burst) override { bursts.push_back(burst); }
    cfloat* const* slot_room() override { return d_slot.at(); }
    void end_burst(bool /*whole*/) override {}

    modulator d_modulator;
    antenna_arrays d_slot;
    antenna_arrays d_heard;
};

TEST(sturdy_lead, outlasts_the_lowest_mode_and_measures_its_channel)
{
    constexpr int trials = 2500;
    constexpr double most_offset = 12;
    for (const auto& [tx, rx, snr_db] :
         {std::tuple(1, 1, 0.0), {2, 2, -4.0}, {1, 4, -7.5}, {4, 4, -7.5}}) {
        lead_link link({64, 16, 52}, tx, rx);
        channel_settings settings{"multipath:taps=10", snr_db};
        air_channel air({settings, link.format, rx}, link.format);
        int found = 0;
        double cfo_errors = 0;
        double late = 0;
        double snr = 0;
        for (int trial = 0; trial < trials; ++trial) {
            settings.cfo_spacings = most_offset * (2.0 * trial / (trials - 1) - 1);
            air.change(settings);
            air.restart(trial);
            link.bursts.clear();
            const int gap = 100 + trial % 80;
            const int64_t start = link.front.position() + gap;
            link.send({4, 1, trial, true}, gap, air);
            for (const received_burst& burst : link.bursts) {
                ASSERT_EQ(burst.packet.sequence, trial);
                ++found;
                cfo_errors += std::pow(burst.cfo_spacings - settings.cfo_spacings, 2);
                late += std::pow(double(burst.arrival_sample - start) - 3, 2); // the middle echo
                snr += std::pow(10, burst.snr_db / 10);
            }
        }
        SCOPED_TRACE(testing::Message() << tx << "x" << rx);
        EXPECT_GE(found, 0.99 * trials);
        EXPECT_LT(std::sqrt(cfo_errors / found), 0.001);
        EXPECT_LT(std::sqrt(late / found), 2.5);
        EXPECT_NEAR(10 * std::log10(snr / found), snr_db, 0.2);
    }
}

using leads = on_every_target;

TEST_P(leads, of_both_kinds_are_told_apart_in_any_mix_and_numerology)
{
    for (const carrier_map& map :
         {carrier_map(64, 16, 52), carrier_map(32, 16, 26), carrier_map(48, 5, 33),
          carrier_map(256, 2, 254), carrier_map(1024, 64, 800)}) {
        lead_link link(map, 2, 2);
        air_channel air({{"rayleigh", 25, 1.3}, link.format, 2}, link.format);
        std::vector<std::pair<int, bool>> sent;
        for (int number = 0; number < 12; ++number) {
            sent.emplace_back(number, below(2) == 1);
            air.restart(number);
            link.send({1, 0, number, sent.back().second}, below(2) * below(300), air);
        }
        link.front.finish();
        std::vector<std::pair<int, bool>> found;
        for (const received_burst& burst : link.bursts)
            found.emplace_back(burst.packet.sequence, burst.packet.sturdy_lead);
        EXPECT_EQ(found, sent) << "fft " << map.fft();
        EXPECT_EQ(link.front.stats().header_errors, 0U) << "fft " << map.fft();
    }
}

ON_EVERY_TARGET(leads);

} // namespace

} // namespace gr::diffmimo
