// SPDX-License-Identifier: GPL-3.0-or-later
// Each kernel that the detector's test does not reach, against its definition.
#include "channel/fading.h"
#include "channel/split_buffer.h"
#include "kernels/detection/soft_bits.h"
#include "kernels/detection/taps.h"
#include "kernels/detection/tracking.h"
#include "kernels/fading.h"
#include "kernels/fft.h"
#include "kernels/samples.h"
#include "kernels/scan.h"
#include "on_every_target.h"

#include <numeric>

namespace gr::diffmimo
{
namespace
{

class kernel : public on_every_target
{
protected:
    static constexpr int lanes = 21;

    planes random_metrics(int order)
    {
        planes metrics(lanes, order);
        std::generate_n(metrics.tile(0), metrics.size(),
                        [&] { return std::norm(complex_normal()); });
        return metrics;
    }
};

/// The labels are binary, and then as in ADSM: the word's low bits, then its high bits in Gray
/// code.
TEST_P(kernel, pair_bits_take_the_minimum_over_all_pairs_of_states)
{
    constexpr int order = 32;
    const planes previous = random_metrics(order);
    const planes current = random_metrics(order);
    for (const bool gray : {false, true}) {
        const std::vector<kernels::bit_wave> waves =
            gray ? std::vector<kernels::bit_wave>{{32, 8, 3},
                                                  {32, 0, 2},
                                                  {16, 4, 4},
                                                  {4, 0, 0},
                                                  {2, 0, 1}}
                 : std::vector<kernels::bit_wave>{
                       {32, 0, 0}, {16, 0, 1}, {8, 0, 2}, {4, 0, 3}, {2, 0, 4}};
        planes scratch(tile_lanes, order);
        planes bits(lanes, 5);
        kernels::pair_bits(previous, current, waves, lane_values(lanes, 2.0F).data(), scratch,
                           bits);
        std::vector<float> by_lane(size_t{lanes} * 5);
        kernels::write_by_lane(bits, lanes, by_lane.data());
        for (int i = 0; i < lanes * 5; ++i) {
            std::array<float, 2> lowest{1e9, 1e9};
            for (int pair = 0; pair < order * order; ++pair) {
                const int word = pair % order;
                const int label = gray ? word % 4 * 8 + ((word / 4) ^ (word / 8)) : word;
                float& side = lowest[(label >> (4 - i % 5)) & 1];
                side = std::min(side, previous.at(pair / order, i / 5) +
                                          current.at((pair / order + word) % order, i / 5));
            }
            EXPECT_EQ(by_lane[i], 2 * (lowest[0] - lowest[1]));
        }
    }
}

TEST_P(kernel, max_log_bits_follow_the_labels)
{

    const planes words = random_metrics(8);
    const std::array<int32_t, 8> word_of_label{0, 1, 3, 2, 7, 6, 4, 5};
    planes bits(lanes, 3);
    kernels::max_log_bits(words, word_of_label.data(), lane_values(lanes, 2.0F).data(), bits);
    for (int i = 0; i < lanes * 3; ++i) {
        std::array<float, 2> lowest{1e9, 1e9};
        for (int label = 0; label < 8; ++label) {
            float& side = lowest[(label >> (2 - i % 3)) & 1];
            side = std::min(side, words.at(word_of_label[label], i / 3));
        }
        EXPECT_FLOAT_EQ(bits.at(i % 3, i / 3), 2 * (lowest[0] - lowest[1]));
    }
}

TEST_P(kernel, a_slot_is_turned_and_its_angle_measured)
{
    auto position = lane_values<float>(lanes);
    for (int lane = 0; lane < lanes; ++lane)
        position[lane] = float(lane - 10) / 10;
    lane_matrix turn(lanes, 1, 1);
    for (const float slope : {-9.0F, -0.59F, 0.61F}) {
        kernels::make_turn(-2.5F, slope, position.data(), turn);
        for (int lane = 0; lane < lanes; ++lane)
            EXPECT_LT(
                std::abs(turn.get(lane, 0, 0) - std::polar(1.0F, 2.5F - slope * position[lane])),
                2e-6);
    }
    kernels::make_turn(0.3F, 0.05F, position.data(), turn);
    const auto sent = complex_normals(lanes);
    lane_matrix received(lanes, 1, 1);
    lane_matrix estimate(lanes, 1, 1);
    lane_matrix word(lanes, 1, 1);
    kernels::load_slot(sent.data(), lanes, &turn, 0, 0, received);
    for (int lane = 0; lane < lanes; ++lane) {
        estimate.set(lane, 0, 0, sent[lane]);
        word.set(lane, 0, 0, 1);
    }
    kernels::word_fit fit(lanes, 1, 1);
    kernels::fit_word(estimate, received, word, fit);
    for (int lane = 0; lane < lanes; ++lane) {
        EXPECT_NEAR(fit.predicted_energy[lane], std::norm(sent[lane]), 1e-5);
        EXPECT_NEAR(fit.quadrature[lane],
                    std::norm(sent[lane]) * std::sin(-0.3 - 0.05 * position[lane]), 1e-5);
    }
}

TEST_P(kernel, sample_loops_handle_every_length)
{
    for (int count = 1; count < 40; ++count) {
        auto in = complex_normals(count);
        const auto table = complex_normals(count);
        std::vector<cfloat> out(count);
        kernels::mix(in.data(), {1, 2}, table.data(), {0, 3}, count, out.data());
        for (int i = 0; i < count; ++i)
            EXPECT_LT(std::abs(out[i] - (in[i] - cfloat(1, 2)) * table[i] * cfloat(0, 3)), 1e-5);

        kernels::mixer_table factors(count);
        kernels::mixer_table turned(count);
        for (int i = 0; i < count; ++i)
            factors.set(i, table[i]);
        kernels::turn_table(factors, {0.6F, -0.8F}, turned);
        kernels::mix_by(in.data(), {1, 2}, turned, 3, count, out.data());
        for (int i = 0; i < count; ++i)
            EXPECT_LT(std::abs(out[i] - (in[i] - cfloat(1, 2)) * table[i] * cfloat(1.8F, -2.4F)),
                      1e-5);

        kernels::copy_clipped(in.data(), count, out.data());
        for (int i = 0; i < count; ++i)
            EXPECT_EQ(out[i], cfloat(std::clamp(in[i].real(), -1.0F, 1.0F),
                                     std::clamp(in[i].imag(), -1.0F, 1.0F)));

        in.back() = {std::nanf(""), -HUGE_VALF};
        kernels::copy_finite(in.data(), count, out.data());
        in.back() = 0;
        EXPECT_EQ(out, in);
    }
}

TEST_P(kernel, the_fft_is_the_sum_that_defines_it)
{
    for (const auto& [length, way] : {std::pair{64, -1}, {64, 1}, {48, -1}}) {
        fft transform(length, way > 0 ? fft::direction::inverse : fft::direction::forward);
        const auto in = complex_normals(length);
        std::copy(in.begin(), in.end(), transform.input());
        const cfloat* out = transform.run();
        for (int bin = 0; bin < length; ++bin) {
            std::complex<double> sum;
            for (int t = 0; t < length; ++t)
                sum +=
                    std::complex<double>(in[t]) * std::polar(1.0, 2 * pi * way * bin * t / length);
            EXPECT_LT(std::abs(out[bin] - cfloat(sum)), 1e-5) << length << " " << bin;
        }
    }
}

TEST_P(kernel, bins_have_a_gap_that_lanes_do_not)
{
    for (int trial = 0; trial < 200; ++trial) {
        const int count = 1 + trial % 40;
        const int gap = 1 + below(count);
        auto expected = complex_normals(count);
        lane_matrix gains(count, 2, 1);
        for (int lane = 0; lane < count; ++lane)
            gains.set(lane, 1, 0, expected[lane]);
        expected.insert(expected.begin() + gap, 0);
        expected.resize(size_t(tiles_for(count + 1)) * tile_lanes);
        std::vector<cfloat> bins(expected.size());
        kernels::write_bins(gains, 1, 0, gap, bins.data());
        EXPECT_EQ(bins, expected);

        std::replace(bins.begin(), bins.end(), cfloat(), cfloat(7));
        lane_matrix back(count, 2, 1);
        kernels::read_bins(bins.data(), gap, 1, 0, back);
        EXPECT_TRUE(std::equal(back.tile(0), back.tile(0) + back.size(), gains.tile(0))) << count;
    }
}

TEST_P(kernel, lag_products_are_of_limited_samples)
{
    for (const int count : {3, 32, 45}) {
        const auto in = complex_normals(count + 5);
        const auto limited = [&](int i) {
            const cfloat value = (in[i] - cfloat(1, 0)) * 2.0F;
            return cfloat(std::clamp(value.real(), -3.0F, 3.0F),
                          std::clamp(value.imag(), -3.0F, 3.0F));
        };
        std::vector<float> rows(144, 1);
        const kernels::block_sums sums{rows.data(), &rows[48], &rows[96]};
        kernels::add_lag_products({in.data(), 1, 2, 3}, 5, count, 0.5F, sums);
        for (int i = 0; i < count; ++i) {
            const cfloat product = cfloat(1, 1) + 0.5F * limited(i + 5) * std::conj(limited(i));
            EXPECT_LT(std::abs(cfloat(sums.real[i], sums.imag[i]) - product), 1e-5);
            EXPECT_NEAR(sums.energy[i], 1 + (std::norm(limited(i + 5)) + std::norm(limited(i))) / 4,
                        1e-5);
        }
    }
}

TEST_P(kernel, soft_bits_are_scaled_rounded_and_limited)
{
    const std::vector<float> in{0.26F, -0.26F, 100, -100, std::nanf(""), 0.04F};
    std::vector<int8_t> out(in.size());
    kernels::quantise(in.data(), in.size(), 10, 48, out.data());
    EXPECT_EQ(out, (std::vector<int8_t>{3, -3, 48, -48, 0, 1}));
    EXPECT_NEAR(kernels::sum_magnitudes(in.data(), in.size()), 200.56, 1e-4);
}

TEST_P(kernel, fir_adds_a_convolution)
{
    constexpr int count = 101;
    const auto samples = complex_normals(count + 4);
    const auto taps = complex_normals(5);
    auto sums = complex_normals(count);
    split_buffer in(count + 4);
    split_buffer out(count);
    in.write(samples.data(), count + 4, 0);
    out.write(sums.data(), count, 0);
    kernels::fir_add(in.at(4), taps.data(), 5, count, out.at(0));
    for (int i = 0; i < count; ++i) {
        for (int l = 0; l < 5; ++l)
            sums[i] += taps[l] * samples[4 + i - l];
        EXPECT_LT(std::abs(cfloat(*out.at(i).real, *out.at(i).imag) - sums[i]), 1e-5);
    }
}

TEST_P(kernel, a_flipped_repeat_scores_one_whatever_the_dc)
{
    for (const int block : {4, 12, 16, 64}) {
        const int period = kernels::blocks_per_period * block;
        const auto pattern = complex_normals(period);
        std::vector<cfloat> samples;
        for (const float sign : {0.0F, 1.0F, 1.0F, -1.0F}) {
            for (const cfloat value : pattern)
                samples.push_back(sign * value + cfloat(30, -20));
        }
        std::vector<float> rows(96);
        const kernels::block_sums sums{rows.data(), &rows[32], &rows[64]};
        kernels::sum_blocks(&samples[period], block, 12, sums);
        std::vector<float> scores(tile_lanes);
        std::vector<float> real(tile_lanes);
        std::vector<float> imag(tile_lanes);
        kernels::flip_scores({sums.real + 11, sums.imag + 11, sums.energy + 11}, 1, scores.data(),
                             real.data(), imag.data());
        EXPECT_NEAR(scores[0], 1, 1e-4) << block;
        EXPECT_LT(std::abs(cfloat(real[0], imag[0]) + 1.0F), 1e-4) << block;
    }
}

TEST_P(kernel, random_normals_have_the_right_moments_and_tail)
{
    constexpr size_t count = 400000;
    std::vector<cfloat> values(count);
    random_source(5, 0).add_normals(values.data(), count, 2);
    std::complex<double> mean;
    std::complex<double> square;
    std::complex<double> neighbours;
    double power = 0;
    double tail = 0;
    for (size_t i = 0; i < count; ++i) {
        mean += values[i];
        square += values[i] * values[i];
        neighbours += values[i] * std::conj(values[(i + 8) % count]);
        power += std::norm(values[i]);
        tail += std::norm(values[i]) > 10 ? 1 : 0;
    }
    EXPECT_LT(std::abs(mean) / count, 0.01);
    EXPECT_LT(std::abs(square) / count, 0.02);
    EXPECT_LT(std::abs(neighbours) / count, 0.02);
    EXPECT_NEAR(power / count, 2, 0.015);
    EXPECT_NEAR(tail / count, std::exp(-5.0), 5e-4);
}

TEST_P(kernel, phasors_spin_and_flat_paths_add_up)
{
    auto phases = lane_values<float>(lanes);
    std::generate(phases.begin(), phases.end(), [this] { return normal(); });
    auto turns = lane_values<cfloat>(lanes);
    kernels::unit_phasors(phases.data(), lanes, turns.data());
    lane_matrix steps(lanes, 1, 1);
    for (int lane = 0; lane < lanes; ++lane)
        steps.set(lane, 0, 0, turns[lane]);
    lane_matrix phasors = steps;
    auto sums = lane_values<cfloat>(lanes, 1);
    kernels::spin_phasors(steps, phasors, sums.data());
    const cfloat* in = turns.data();
    cfloat* out = sums.data();
    kernels::add_flat_paths(phasors, &in, {0, 2}, &out);
    for (int lane = 0; lane < lanes; ++lane) {
        const cfloat expected = 1.0F + std::polar(1.0F, 2 * phases[lane]) +
                                cfloat(0, 2) * std::polar(1.0F, 3 * phases[lane]);
        EXPECT_LT(std::abs(sums[lane] - expected), 1e-5);
    }
}

ON_EVERY_TARGET(kernel);

TEST(mmwave_motion, matches_table_1_of_paper_b)
{
    for (const auto& [speed, correlation] : {std::pair{1, 0.999977915646254},
                                             {5, 0.999889579590400},
                                             {10, 0.999779136191148},
                                             {100, 0.997787922524068}})
        EXPECT_NEAR(mmwave_slot_correlation(speed, 60e9, 640 / 2640e6), correlation, 1e-15);
}

} // namespace
} // namespace gr::diffmimo
