// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/fec.h"
#include "fec/interleaver.h"
#include "on_every_target.h"

#include <numeric>

namespace gr::diffmimo
{
namespace
{

std::vector<uint8_t> encoded(const fec_kind& kind, const std::vector<uint8_t>& bytes)
{
    const auto bits = int64_t(8 * bytes.size());
    std::vector<uint8_t> coded(kind.coded_bits(bits));
    fec_encode(kind, bytes.data(), bits, coded.data());
    return coded;
}

TEST(fec_code, an_impulse_gives_the_generators_133_and_171)
{
    auto coded = encoded(fec_kinds()[fec_number("1/2")], {0x80});
    coded.resize(14);
    EXPECT_EQ(coded, (std::vector<uint8_t>{1, 1, 0, 1, 1, 1, 1, 1, 0, 0, 1, 0, 1, 1}));
}

TEST(fec_code, free_distances_are_the_published_ones)
{
    for (const auto& [name, distance] : {std::pair{"1/2", 10}, {"2/3", 6}, {"3/4", 5}}) {
        int least = 100;
        for (int message = 1; message < 1 << 14; ++message) {
            const auto coded =
                encoded(fec_kinds()[fec_number(name)], {uint8_t(message >> 8), uint8_t(message)});
            least = std::min(least, std::accumulate(coded.begin(), coded.end(), 0));
        }
        EXPECT_EQ(least, distance) << name;
    }
}

class interleaving : public on_every_target
{
};

/// Against the formula of the air format, for shapes on both sides of a vector's size.
TEST_P(interleaving, puts_each_bit_where_the_format_says_and_back)
{
    for (const auto& [carriers, stride, bits, words] : {std::array<int64_t, 4>{52, 19, 4, 116},
                                                        {52, 19, 1, 15},
                                                        {7, 2, 2, 40},
                                                        {17, 6, 1, 16},
                                                        {100'003, 38'001, 1, 2}}) {
        const int64_t width = carriers * bits;
        std::vector<uint8_t> coded(words * width);
        std::generate(coded.begin(), coded.end(), [&] { return uint8_t(below(128)); });
        std::vector<uint8_t> expected(coded.size());
        for (int64_t index = 0; index < words * width; ++index) {
            const int64_t column = index % width;
            const int64_t word = (index / width + column) % words;
            const int64_t carrier = column * stride % carriers;
            expected[(word * carriers + carrier) * bits +
                     (column % carriers + column / carriers) % bits] = coded[index];
        }
        interleaver order{int(carriers), int(bits)};
        std::vector<uint8_t> air(coded.size());
        order.to_air(coded.data(), words, air.data());
        EXPECT_EQ(air, expected) << carriers;
        const std::vector<int8_t> heard(air.begin(), air.end());
        std::vector<int8_t> back(coded.size());
        order.from_air(heard.data(), words, back.data());
        EXPECT_EQ(back, std::vector<int8_t>(coded.begin(), coded.end())) << carriers;
    }
}

ON_EVERY_TARGET(interleaving);

class viterbi : public on_every_target
{
};

TEST_P(viterbi, finds_the_most_likely_of_all_messages)
{
    fec_decoder decoder;
    for (int trial = 0; trial < 200; ++trial) {
        const fec_kind& kind = fec_kinds()[trial % mode_0_fec_kinds];
        // Values of equal size survive quantising exactly.
        std::vector<float> soft(kind.coded_bits(8));
        std::generate(soft.begin(), soft.end(), [&] { return float(below(3) - 1); });
        const auto likelihood = [&](int message) {
            const auto coded = encoded(kind, {uint8_t(message)});
            return std::inner_product(coded.begin(), coded.end(), soft.begin(), 0.0);
        };
        double best = 0;
        for (int message = 0; message < 256; ++message)
            best = std::max(best, likelihood(message));
        uint8_t decoded = 0;
        decoder.decode(kind, soft.data(), 8, &decoded);
        EXPECT_EQ(likelihood(decoded), best) << kind.name;
    }
}

TEST_P(viterbi, path_metrics_never_overflow)
{
    std::vector<uint8_t> message(20000);
    std::generate(message.begin(), message.end(), [&] { return uint8_t(below(256)); });
    const fec_kind& kind = fec_kinds()[fec_number("1/2")];
    const auto coded = encoded(kind, message);
    // A run far above the mean holds the soft bits at their limit.
    std::vector<float> soft(coded.size());
    for (size_t i = 0; i < coded.size(); ++i)
        soft[i] = float(2 * coded[i] - 1) * (i < 10000 ? 100.0F : 1.0F);
    std::vector<uint8_t> decoded(message.size());
    fec_decoder().decode(kind, soft.data(), int64_t(8 * message.size()), decoded.data());
    EXPECT_EQ(decoded, message);
}

/// On noise alone the survivors merge slowly, which tests the joins of the traceback.
TEST_P(viterbi, a_long_path_is_as_likely_as_that_of_a_plain_search)
{
    const fec_kind& kind = fec_kinds()[fec_number("1/2")];
    for (const int bytes : {5, 12, 23, 50, 95, 400, 412}) {
        std::vector<int8_t> soft(kind.coded_bits(8 * int64_t{bytes}));
        std::generate(soft.begin(), soft.end(), [&] { return int8_t(below(25) - 12); });
        std::vector<int> best(64, -1'000'000);
        best[0] = 0;
        for (size_t step = 0; step < soft.size(); step += 2) {
            std::vector<int> next(64, -1'000'000);
            for (unsigned history = 0; history < 128; ++history) {
                const int gain = soft[step] * __builtin_parity(history & 0x6d) +
                                 soft[step + 1] * __builtin_parity(history & 0x4f);
                next[history % 64] = std::max(next[history % 64], best[history / 2] + gain);
            }
            best = next;
        }
        std::vector<uint8_t> decoded(bytes);
        fec_decoder().decode(kind, soft.data(), 8 * int64_t{bytes}, decoded.data());
        const auto coded = encoded(kind, decoded);
        EXPECT_EQ(std::inner_product(coded.begin(), coded.end(), soft.begin(), 0), best[0])
            << bytes;
    }
}

/// Two messages fit equally well, but for one early bit and a weaker late one. A pass that starts
/// in between never learns of the first.
TEST_P(viterbi, early_evidence_counts_to_the_end)
{
    const fec_kind& kind = fec_kinds()[fec_number("1/2")];
    const std::vector<uint8_t> messages[2] = {std::vector<uint8_t>(400, 0),
                                              std::vector<uint8_t>(400, 0x55)};
    const auto other = encoded(kind, messages[1]);
    for (const int winner : {0, 1}) {
        std::vector<int8_t> soft(other.size());
        std::transform(other.begin(), other.end(), soft.begin(),
                       [](uint8_t bit) { return int8_t(bit != 0 ? 0 : -20); });
        *std::find(soft.begin() + 100, soft.end(), 0) = int8_t(winner == 1 ? 2 : -2);
        *std::find(soft.end() - 100, soft.end(), 0) = int8_t(winner == 1 ? -1 : 1);
        std::vector<uint8_t> decoded(400);
        fec_decoder().decode(kind, soft.data(), 3200, decoded.data());
        EXPECT_EQ(decoded, messages[winner]);
    }
}

ON_EVERY_TARGET(viterbi);

} // namespace
} // namespace gr::diffmimo
