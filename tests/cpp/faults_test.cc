// SPDX-License-Identifier: GPL-3.0-or-later
// Interference and cheap radios: what the front end mends, and what it says of it.
#include "scene.h"

#include <gtest/gtest.h>

namespace gr::diffmimo
{

namespace
{

constexpr int packets = 20;

/// Somewhere after the reference, and well before the burst's end.
int in_body(scene& air, int start) { return start + 1000 + air.below(air.length - 1600); }

const scene& usual()
{
    static const scene air;
    return air;
}

TEST(faults, none_are_found_on_clean_air)
{
    for (const char* name : {"1x1", "2x2", "4x4", "64x4"}) {
        for (const char* model : {"multipath:taps=10", "rayleigh", "awgn"}) {
            for (const double snr_db : {8, 35}) {
                const auto got = scene({preset(name), 4, 300, 300, snr_db, 1.7, model}).receive();
                const receiver_stats& found = got.stats;
                EXPECT_EQ(found.pulses + found.gain_steps + found.tones + found.inverted_frames +
                              found.far_frames + found.out_of_step_frames,
                          0U)
                    << name << " " << model << " " << snr_db;
                for (const received_burst& burst : got.bursts)
                    EXPECT_TRUE(burst.relative_noise.empty());
            }
        }
    }
}

TEST(pulses, in_the_body_cost_no_packet)
{
    for (const auto& [length, db] : {std::pair(3, 40), {10, 20}, {30, 10}, {160, 10}}) {
        for (const int antenna : {all_antennas, 1}) {
            scene air = usual();
            for (const int start : air.starts)
                air.add_noise(in_body(air, start), length, db, antenna);
            const auto got = air.receive();
            const int hits = packets * (antenna == all_antennas ? 2 : 1);
            EXPECT_EQ(got.good(), packets) << length << " " << antenna;
            // Short ones can fall within a prefix.
            EXPECT_NEAR(double(got.stats.pulses), hits, length < 16 ? hits / 3.0 : 1) << length;
        }
    }
}

TEST(pulses, anywhere_in_the_lead_or_periodic_cost_no_packet)
{
    scene air = usual();
    for (int number = 0; number < packets; ++number)
        air.add_noise(air.starts[number] + 10 + 40 * number, 10, 20);
    const auto got = air.receive();
    EXPECT_EQ(got.good(), packets);
    EXPECT_NEAR(got.stats.mean_snr_db, usual().receive().stats.mean_snr_db, 1);

    air = usual();
    for (int t = 0; t < air.size(); t += 777)
        air.add_noise(t, 5, 25);
    EXPECT_EQ(air.receive().good(), packets);
}

TEST(pulses, may_click_in_every_slot)
{
    scene air = usual();
    for (int t = 0; t < air.size(); t += 100)
        air.add_noise(t, 2, 15);
    EXPECT_EQ(air.receive().good(), packets);
}

TEST(pulses, of_a_narrowband_system_are_no_gain_steps)
{
    for (const int length : {160, 400}) {
        scene air({preset("2x2"), packets, 1500});
        for (const int start : air.starts) {
            const int from = in_body(air, start);
            air.add_tone(air.below(40) - 20.3, 10, 1.5, 64, all_antennas, from, from + length);
        }
        const auto got = air.receive();
        EXPECT_EQ(got.good(), packets) << length;
        EXPECT_EQ(got.stats.gain_steps, 0U) << length;
    }
}

TEST(pulses, are_erasures_to_every_tracking_detector_and_kind_of_code)
{
    for (const auto& [code, detector] : {std::pair("duc:L=16", "joint"),
                                         {"duc:L=16", "locked"},
                                         {"duc:L=4", "paper"},
                                         {"adsm:L=4", "joint"},
                                         {"tast:Q=4,L=4,Lr=2", "joint"}}) {
        scene_settings settings{preset("2x2"), 6, 1000};
        settings.link.code = code;
        settings.link.detector = detector;
        scene air(settings);
        for (const int start : air.starts) {
            air.add_noise(start + 10 * 80, 80, 30); // the first word
            air.add_noise(start + 25 * 80, 160, 30);
        }
        EXPECT_EQ(air.receive().good(), 6) << code << " " << detector;
    }
}

TEST(pulses, on_a_later_reference_cost_no_packet)
{
    scene_settings settings{preset("2x2"), 6, 1000};
    settings.link.frame_slots = 40;
    scene air(settings);
    for (const int start : air.starts)
        air.add_noise(start + (8 + 40) * 80, 160, 20);
    EXPECT_EQ(air.receive().good(), 6);
}

TEST(tones, are_cancelled_and_reported)
{
    for (const auto& [spacings, db] : {std::pair(10.5, 5), {-7.0, 30}, {30.5, 10}, {12.2, -10}}) {
        scene air = usual();
        air.add_tone(spacings, db);
        const auto got = air.receive();
        ASSERT_EQ(got.good(), packets) << spacings;
        EXPECT_EQ(got.stats.tones, 1U);
        EXPECT_NEAR(got.stats.tone_spacings, spacings, 0.05);
        EXPECT_NEAR(got.stats.mean_snr_db, usual().receive().stats.mean_snr_db, 1);
    }
}

TEST(tones, leave_their_noise_on_their_own_antenna_and_carriers)
{
    scene air = usual();
    air.add_tone(10.3, 10, 0, 1, 1); // on the carrier in bin 10, which is number 35
    const std::vector<float> noise = air.receive().bursts.at(3).relative_noise;
    ASSERT_EQ(noise.size(), 2U * 52);
    EXPECT_EQ(std::max_element(noise.begin(), noise.end()) - noise.begin(), 52 + 35);
    EXPECT_EQ(std::count(noise.begin(), noise.begin() + 52, 1.0F), 52);
    EXPECT_LT(noise[52 + 20], 1.1);
}

TEST(tones, may_be_several_wander_and_stop)
{
    scene several = usual();
    for (const double spacings : {-20.0, -4.2, 10.5, 11.4})
        several.add_tone(spacings, 5);
    const auto got = several.receive();
    EXPECT_EQ(got.good(), packets);
    EXPECT_EQ(got.stats.tones, 4U);

    for (const auto& [wander, period] : {std::pair(3.0, 1e5), {0.5, 1e4}}) {
        scene air = usual();
        air.add_tone(10.5, 10, wander, period);
        EXPECT_EQ(air.receive().good(), packets) << wander;
    }

    scene stops = usual();
    stops.add_tone(10.5, 10, 0, 1, all_antennas, 0, stops.starts[5] - 500);
    EXPECT_EQ(stops.receive().good(), packets);
}

TEST(gain_steps, are_levelled_in_the_body_and_in_the_lead)
{
    // Rings carry bits in their amplitude, so nothing else would mend this.
    scene_settings settings;
    settings.link.code = "adsm:L=8,rings=2";
    settings.bytes = 800;
    const scene clean(settings);
    for (const int db : {12, -12, 24}) {
        for (const int antenna : {all_antennas, 0}) {
            scene air = clean;
            for (const int start : air.starts)
                air.amplify(in_body(air, start), start + air.length + 100, db, antenna);
            const auto got = air.receive();
            EXPECT_EQ(got.good(), packets) << db << " " << antenna;
            EXPECT_EQ(got.stats.gain_steps, packets * (antenna == all_antennas ? 2U : 1U));
        }
    }
    for (const int db : {12, -12}) {
        scene air = usual();
        for (int number = 0; number < packets; ++number)
            air.amplify(air.starts[number] + 15 + 40 * number,
                        air.starts[number] + air.length + 100, db);
        EXPECT_GE(air.receive().good(), packets - 1) << db;
    }
}

TEST(cheap_radios, may_be_far_off_and_have_i_and_q_swapped)
{
    for (const bool sturdy : {false, true}) {
        for (const double offset : {-12.0, 7.4, 11.5, 20.0}) {
            for (const bool swapped : {false, true}) {
                scene air({preset("2x2"), 3, 100, 500, 20, offset, "multipath", sturdy});
                if (swapped)
                    air.swap_parts();
                const receiver_stats got = air.receive().stats;
                EXPECT_EQ(got.packets_ok, 3U);
                EXPECT_NEAR(got.mean_cfo_spacings, offset, 0.005);
                EXPECT_EQ(got.inverted_frames, swapped ? 3U : 0U);
                EXPECT_EQ(got.far_frames, offset > 12 ? 3U : 0U);
            }
        }
    }
}

TEST(cheap_radios, an_offset_beyond_the_range_is_reported_without_a_header)
{
    scene air({preset("2x2"), 3, 100, 500, 20, -25});
    for (const int start : air.starts)
        air.amplify(start + 4 * 80 + 16, start + air.length, -HUGE_VAL);
    const receiver_stats got = air.receive().stats;
    EXPECT_EQ(std::pair(got.frames_detected, got.far_frames), std::pair(uint64_t{0}, uint64_t{3}));
    EXPECT_NEAR(got.far_cfo_spacings, -25, 0.05);
}

/// At this SNR one antenna alone loses nearly every packet.
TEST(antennas, that_are_a_little_out_of_step_still_work_together)
{
    const scene clean({preset("2x2"), packets, 400, 500, 15});
    for (const double spacings : {0.02, 0.157, -2.5}) {
        scene air = clean;
        air.shift(spacings, 1);
        const auto got = air.receive();
        EXPECT_GE(got.good(), packets - 1) << spacings;
        EXPECT_EQ(got.stats.out_of_step.rfind("antenna 1 is ", 0), 0U) << got.stats.out_of_step;
        EXPECT_NEAR(std::stod(got.stats.out_of_step.substr(13)), std::abs(spacings), 0.005);
    }
    scene air = clean;
    air.delay(1, 22);
    EXPECT_GE(air.receive().good(), packets - 1);
}

TEST(antennas, that_are_far_out_of_step_do_as_well_as_the_better_one)
{
    for (const int bytes : {400, 30}) {
        const scene clean({preset("2x2"), packets, bytes, 100, 28});
        for (const int delay : {70, 300, 1020, 1900}) {
            for (const int worse : {0, 1, 2}) {
                scene air = clean;
                air.delay(1, delay);
                air.add_noise(0, air.size(), -12, worse); // there is no antenna 2
                const auto got = air.receive();
                SCOPED_TRACE(testing::Message()
                             << bytes << " bytes, " << delay << " late, worse " << worse);
                EXPECT_EQ(got.good(), packets);
                ASSERT_EQ(got.stats.out_of_step.rfind("antenna 1 is ", 0), 0U)
                    << got.stats.out_of_step;
                EXPECT_NEAR(std::stod(got.stats.out_of_step.substr(13)), delay, 8);
            }
        }
    }
}

/// The two antennas' correlations with the sturdy lead then have opposite signs.
TEST(antennas, half_a_spacing_apart_do_not_hide_the_sturdy_lead)
{
    scene air({preset("2x2"), packets, 100, 500, 22, 0.3, "multipath:taps=10", true});
    air.shift(0.5, 1);
    EXPECT_EQ(air.receive().good(), packets);
}

TEST(antennas, that_are_whole_bursts_apart_deliver_each_packet_once)
{
    for (const int bursts : {1, 2}) {
        scene air({preset("2x2"), packets, 30, 100, 28});
        air.delay(1, bursts * (air.starts[1] - air.starts[0]));
        std::vector<int> numbers;
        for (const received_burst& burst : air.receive().bursts)
            numbers.push_back(burst.packet.sequence);
        std::sort(numbers.begin(), numbers.end());
        EXPECT_EQ(std::unique(numbers.begin(), numbers.end()), numbers.end()) << bursts;
        EXPECT_EQ(int(numbers.size()), packets) << bursts;
    }
}

TEST(faults, are_mended_in_other_numerologies_and_under_the_sturdy_lead)
{
    for (const auto& [fft, cp, carriers, sturdy] :
         {std::tuple(32, 12, 24, false), {256, 32, 200, false}, {64, 16, 52, true}}) {
        scene_settings settings{preset("4x4"), 5,           16 * carriers, 40 * fft, 20,
                                9.3,           "multipath", sturdy};
        settings.link.fft = fft;
        settings.link.cp = cp;
        settings.link.carriers = carriers;
        scene air(settings);
        for (const int start : air.starts) {
            air.amplify(start + air.length / 2, start + air.length + 100, -12);
            air.add_noise(start + air.length * 4 / 5, fft, 5);
        }
        air.add_tone(3.4, -3);
        air.swap_parts();
        EXPECT_EQ(air.receive().good(), 5) << fft;
    }
}

TEST(faults, are_mended_alike_however_the_stream_is_cut)
{
    scene air({preset("2x2"), 6});
    air.shift(0.2, 1);
    for (const int start : air.starts) {
        air.add_noise(start + air.below(600), 8, 20);
        air.amplify(in_body(air, start), start + air.length + 100, 12);
        air.add_noise(in_body(air, start), 100, 25);
    }
    air.add_tone(-9.5, 0, 0.3, 2e4, all_antennas, 5000, 30000);
    const auto whole = air.receive();
    ASSERT_GE(whole.good(), 3);
    for (const int piece : {1, 7, 1000}) {
        const auto cut = air.receive(piece);
        EXPECT_EQ(
            std::tuple(cut.good(), cut.soft_sum, cut.stats.pulses, cut.stats.header_errors),
            std::tuple(whole.good(), whole.soft_sum, whole.stats.pulses, whole.stats.header_errors))
            << piece;
    }
}

} // namespace

} // namespace gr::diffmimo
