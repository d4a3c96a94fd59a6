// SPDX-License-Identifier: GPL-3.0-or-later
// The searches of blind detection, against paper D eq. 18 and 19 taken literally.
#include "code/code.h"
#include "code/families/blind_factors.h"
#include "detect/blind/trace_search.h"
#include "on_every_target.h"

namespace gr::diffmimo
{
namespace
{

using kernels::pair_index;
using kernels::trace_part;

/// Random codes, windows and weights, with products from clean words to noise alone.
class blind_search : public on_every_target
{
protected:
    static constexpr int lanes = 19;

    void draw_case(int most_sequences)
    {
        words = 1 + below(3);
        const int order = 3 + below(int(std::pow(most_sequences, 1.0 / words)) - 2);
        do {
            factors.resize(2 + below(4));
            std::generate(factors.begin(), factors.end(), [&] { return below(order); });
        } while (blind_ambiguity(order, factors) != 0);
        const int size = int(factors.size());
        book =
            make_codebook(concat("duc:L=", order, ",u=", join(factors, "/")), "sparse", size, size);
        part = below(2) == 0 ? trace_part::square : trace_part::magnitude;
        products.assign(pair_index(0, words + 1), lane_matrix(lanes, size, 1));
        weights.resize(products.size());
        std::generate(weights.begin(), weights.end(), [&] { return 0.1F + std::abs(normal()); });
        for (int lane = 0; lane < lanes; ++lane)
            draw_lane(lane, float(lane) / 8);
    }

    void draw_lane(int lane, float noise)
    {
        std::vector<int> states(words + 1);
        std::generate(states.begin(), states.end(), [&] { return below(book.size()); });
        for (size_t m = 0; m < factors.size(); ++m) {
            std::vector<cfloat> heard(states.size(), complex_normal());
            for (int j = 0; j <= words; ++j) {
                heard[j] = heard[j] * cfloat(entry(m, states[j])) * std::polar(1.0F, float(j)) +
                           noise * complex_normal();
                for (int i = 0; i < j; ++i)
                    products[pair_index(i, j)].set(lane, int(m), 0, heard[i] * std::conj(heard[j]));
            }
        }
    }

    std::complex<double> entry(size_t antenna, int word) const
    {
        return std::polar(1.0, 2 * pi * factors[antenna] * word / book.size());
    }

    double metric(int lane, const std::vector<int>& labels) const
    {
        double sum = 0;
        for (int i = 0; i < words; ++i) {
            for (int j = i + 1, between = 0; j <= words; ++j) {
                between += labels[j - 1];
                std::complex<double> trace;
                for (size_t m = 0; m < factors.size(); ++m)
                    trace += entry(m, between) *
                             std::complex<double>(products[pair_index(i, j)].get(lane, int(m), 0));
                sum += weights[pair_index(i, j)] *
                       (part == trace_part::square ? std::norm(trace) : std::abs(trace));
            }
        }
        return sum;
    }

    template <class Visit>
    void for_each_sequence(Visit visit) const
    {
        std::vector<int> labels(words);
        for (int word = 0; word < words;) {
            visit(labels);
            for (word = 0; word < words && ++labels[word] == book.size(); ++word)
                labels[word] = 0;
        }
    }

    std::unique_ptr<trace_search> searched(bool bounded, const float* scale = nullptr) const
    {
        auto search =
            (bounded ? make_bound_intersection : make_exhaustive_search)(book, lanes, words, part);
        search->run(products.data(), weights.data(), words, scale);
        return search;
    }

    std::vector<int> decided(const trace_search& search, int lane) const
    {
        std::vector<int> labels(words);
        for (int word = 0; word < words; ++word)
            labels[word] = search.labels(word)[lane];
        return labels;
    }

    codebook book;
    std::vector<int> factors;
    int words = 1;
    trace_part part = trace_part::square;
    std::vector<lane_matrix> products;
    std::vector<float> weights;
};

TEST_P(blind_search, bound_intersection_equals_exhaustive_search)
{
    int ties = 0;
    for (int index = 0; index < 300; ++index) {
        draw_case(2000);
        const auto bounded = searched(true);
        const auto exhaustive = searched(false);
        for (int lane = 0; lane < lanes; ++lane) {
            const double best = metric(lane, decided(*exhaustive, lane));
            ASSERT_NEAR(metric(lane, decided(*bounded, lane)), best, 2e-6 * best) << book.code_name;
            ties += decided(*bounded, lane) != decided(*exhaustive, lane) ? 1 : 0;
        }
    }
    // Only the rounding of single precision may part them.
    EXPECT_LT(ties, 20);
}

TEST_P(blind_search, both_find_the_maximum_of_the_equations)
{
    for (int index = 0; index < 30; ++index) {
        draw_case(130);
        const std::array searches{searched(true), searched(false)};
        for (int lane = 0; lane < lanes; ++lane) {
            double best = 0;
            for_each_sequence(
                [&](const auto& labels) { best = std::max(best, metric(lane, labels)); });
            for (const auto& search : searches)
                ASSERT_NEAR(metric(lane, decided(*search, lane)), best, 2e-6 * best)
                    << book.code_name;
        }
    }
}

TEST_P(blind_search, soft_bits_are_max_log_and_the_bounds_only_clip_them)
{
    const auto scale = lane_values(lanes, 3.0F);
    for (int index = 0; index < 8; ++index) {
        do
            draw_case(130);
        while (!book.packing.whole());
        std::vector<float> exact(size_t{lanes} * book.bits);
        std::vector<float> clipped(exact.size());
        searched(false, scale.data())->read_soft_bits(words - 1, scale.data(), exact.data());
        searched(true, scale.data())->read_soft_bits(words - 1, scale.data(), clipped.data());
        for (int place = 0; place < int(exact.size()); ++place) {
            std::array<double, 2> best{};
            for_each_sequence([&](const auto& labels) {
                double& kept = best[(labels.back() >> (book.bits - 1 - place % book.bits)) & 1];
                kept = std::max(kept, metric(place / book.bits, labels));
            });
            const double expected = 3 * (best[1] - best[0]);
            EXPECT_NEAR(exact[place], expected, 1e-3 + 1e-5 * best[0]);
            EXPECT_NEAR(clipped[place], std::clamp(expected, -12.0, 12.0), 1e-2 + 1e-5 * best[0]);
        }
    }
}

TEST_P(blind_search, silence_and_overflow_end_with_labels_of_the_code)
{
    const auto scale = lane_values(lanes, 1.0F);
    for (const float value : {0.0F, 3e38F, NAN}) {
        draw_case(2000);
        for (lane_matrix& product : products)
            product.fill(value);
        for (const bool bounded : {false, true}) {
            for (const int label : decided(*searched(bounded, scale.data()), 0))
                EXPECT_TRUE(label >= 0 && label < book.size());
        }
    }
}

ON_EVERY_TARGET(blind_search);

TEST(bit_packing, three_words_of_thirteen_are_the_digits_of_eleven_bits)
{
    const bit_packing packing{13, bit_packing::usual_group(13)};
    // 2047 = 12 * 169 + 1 * 13 + 6, and the fourth carrier has three bits to itself.
    const std::vector<uint8_t> bits{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1};
    ASSERT_EQ(packing.width(4), int(bits.size()));
    std::vector<int32_t> labels(4);
    packing.pack(bits.data(), labels);
    EXPECT_EQ(labels, (std::vector<int32_t>{12, 1, 6, 5}));
}

TEST(bit_packing, every_order_gives_its_bits_back_hard_and_soft)
{
    constexpr int carriers = 52;
    std::mt19937 random(1);
    for (const int order : {3, 5, 7, 9, 11, 13, 15, 17, 100, 257}) {
        const bit_packing packing{order, bit_packing::usual_group(order)};
        EXPECT_GT(packing.width(packing.group), 0.99 * packing.group * std::log2(order));
        std::vector<uint8_t> bits(packing.width(carriers));
        std::generate(bits.begin(), bits.end(), [&] { return random() & 1; });
        std::vector<int32_t> labels(carriers);
        packing.pack(bits.data(), labels);
        std::vector<uint8_t> back(bits.size());
        packing.unpack(labels, back.data());
        EXPECT_EQ(back, bits);

        planes costs(carriers, order);
        costs.fill(5);
        for (int k = 0; k < carriers; ++k)
            costs.at(labels[k], k) = 1;
        std::vector<float> soft(bits.size());
        packing.soft_bits(costs, labels.data(), lane_values(carriers, 2.0F).data(), carriers,
                          soft.data());
        for (size_t bit = 0; bit < bits.size(); ++bit)
            EXPECT_EQ(soft[bit], bits[bit] != 0 ? 8 : -8) << order;
    }
}

} // namespace
} // namespace gr::diffmimo
