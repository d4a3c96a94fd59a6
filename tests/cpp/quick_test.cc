// SPDX-License-Identifier: GPL-3.0-or-later
// The short cuts for bursts with SNR to spare, against the long ways that they stand in for.
#include "detect/tracking/quick_detector.h"
#include "fec/codeword.h"
#include "kernels/detection/nearest.h"
#include "on_every_target.h"
#include "scene.h"

namespace gr::diffmimo
{
namespace
{

class quick : public on_every_target
{
};

TEST_P(quick, the_nearest_word_has_the_least_distance_of_all)
{
    constexpr int lanes = 21;
    for (const auto& [code, tx, rx] : {std::tuple{"duc:L=16", 2, 2},
                                       {"duc:L=16,u=1/3/5/7", 4, 4},
                                       {"duc:L=64,u=1/11/27", 3, 5},
                                       {"adsm:L=4", 64, 4},
                                       {"dpsk:L=2", 1, 1}}) {
        const codebook book = make_codebook(code, "auto", tx, 1);
        ASSERT_TRUE(quick_detector::suits(book)) << code;
        kernels::pair_search search(book.words, lanes, rx);
        lane_matrix& estimate = search.estimate;
        lane_matrix received(lanes, rx, 1);
        for (lane_matrix* values : {&estimate, &received})
            std::generate_n(values->tile(0), values->size(), [&] { return normal(); });
        auto best = lane_values<int32_t>(lanes);
        kernels::pair_energies(search);
        kernels::nearest_words(search, received, best.data());
        for (int lane = 0; lane < lanes; ++lane) {
            std::vector<float> distances(book.size());
            for (int index = 0; index < book.size() * rx; ++index) {
                cfloat rest = received.get(lane, index % rx, 0);
                for (int p = 0; p < book.words.nonzeros; ++p) {
                    const word_table::entry sent = book.words.column(index / rx, 0)[p];
                    rest -= estimate.get(lane, index % rx, sent.row) * sent.value;
                }
                distances[index / rx] += std::norm(rest);
            }
            EXPECT_NEAR(distances[best[lane]],
                        *std::min_element(distances.begin(), distances.end()), 1e-3)
                << code;
        }
    }
}

ON_EVERY_TARGET(quick);

TEST(quick_codes, one_without_opposite_pairs_or_with_several_slots_is_left_out)
{
    EXPECT_FALSE(quick_detector::suits(make_codebook("duc:L=16,u=1/4", "auto", 2, 1)));
    EXPECT_FALSE(quick_detector::suits(make_codebook("duc:L=16", "auto", 2, 2)));
    EXPECT_FALSE(quick_detector::suits(make_codebook("ostbc:L=4", "auto", 2, 1)));
}

TEST(quick_codeword, is_read_without_the_viterbi_decoder_and_any_wrong_sign_is_noticed)
{
    std::mt19937 random(1);
    std::vector<uint8_t> message(11);
    std::generate(message.begin(), message.end(), [&] { return uint8_t(random()); });
    const fec_kind& kind = fec_kinds()[fec_number("1/2")];
    std::vector<uint8_t> coded(kind.coded_bits(88));
    fec_encode(kind, message.data(), 88, coded.data());
    constexpr size_t runs = 4;
    std::vector<int8_t> pairs(2 * runs * codeword_run);
    for (size_t bit = 0; bit < coded.size(); ++bit)
        pairs[bit] = int8_t((2 * coded[bit] - 1) * int(1 + random() % 127));

    std::vector<uint8_t> read(runs * codeword_run / 8);
    ASSERT_TRUE(read_codeword(pairs.data(), runs, read.data()));
    message.resize(read.size());
    EXPECT_EQ(read, message);
    for (size_t bit = 0; bit < coded.size(); ++bit) {
        pairs[bit] = int8_t(-pairs[bit]);
        EXPECT_FALSE(read_codeword(pairs.data(), runs, read.data())) << bit;
        pairs[bit] = int8_t(-pairs[bit]);
    }
}

/// Each packet's sequence number if it is good, and how many had no soft bits made.
std::pair<std::vector<int>, int> heard_in(const scene& air, bool measures)
{
    std::pair<std::vector<int>, int> heard;
    const auto note = [&](const packet_report& report) {
        if (report.payload != nullptr && report.payload[0] == report.burst.packet.sequence)
            heard.first.push_back(report.burst.packet.sequence);
        heard.second += report.soft == nullptr ? 1 : 0;
    };
    packet_receiver receiver(air.link, {note, false, measures, 2});
    std::vector<const cfloat*> antennas(air.samples.size());
    for (size_t n = 0; n < antennas.size(); ++n)
        antennas[n] = air.samples[n].data();
    receiver.front().write(antennas.data(), air.size());
    receiver.front().finish();
    return heard;
}

/// A receiver that measures makes no quick try.
TEST(quick_receiver, takes_clear_bursts_and_hands_the_others_on_without_loss)
{
    for (const auto& [snr_db, least, most] : {std::tuple{28, 12, 12}, {16, 1, 11}, {11, 0, 0}}) {
        scene_settings wanted;
        wanted.packets = 12;
        wanted.gap = 200;
        wanted.snr_db = snr_db;
        const scene air(wanted);
        const auto [good, quickly] = heard_in(air, false);
        EXPECT_EQ(std::pair(good, 0), heard_in(air, true)) << snr_db;
        EXPECT_EQ(good.size(), 12U) << snr_db;
        EXPECT_TRUE(quickly >= least && quickly <= most) << quickly << " at " << snr_db;
    }
}

/// Its tracker rests during the last four words, so it misses this noise, and only the CRC tells.
TEST(quick_receiver, a_burst_that_fails_after_all_gets_the_link_s_own_detector)
{
    scene_settings wanted;
    wanted.packets = 6;
    wanted.snr_db = 30;
    scene air(wanted);
    for (const int start : air.starts)
        air.add_noise(start + air.length - 4 * 80, 4 * 80, -2);
    const auto [good, quickly] = heard_in(air, false);
    EXPECT_EQ(good.size(), 6U);
    EXPECT_LT(quickly, 6);
}

} // namespace
} // namespace gr::diffmimo
