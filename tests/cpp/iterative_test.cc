// SPDX-License-Identifier: GPL-3.0-or-later
// The iterative receiver's kernels, against literal models in double precision.
#include "code/code.h"
#include "code/stream_code.h"
#include "detect/iterative/track.h"
#include "fec/soft_decoder.h"
#include "on_every_target.h"

#include <Eigen/Cholesky>

#include <functional>
#include <numeric>
#include <utility>

namespace gr::diffmimo
{
namespace
{

class iterative : public on_every_target
{
protected:
    static constexpr int lanes = 19;

    /// Odds against their model, as LLRs, where neither is at its limit.
    static void expect_odds(float found, double model, double tolerance)
    {
        if (std::abs(std::log(model)) < 6)
            EXPECT_NEAR(std::log(found), std::log(model), tolerance);
        else
            EXPECT_GT(std::log(found) / std::log(model), 0.3);
    }

    /// Each coded bit's extrinsic odds, by the forward and backward sums over the whole trellis.
    static std::vector<double> literal_bcjr(int memory, const std::vector<double>& odds)
    {
        const std::array<int, 2> taps = memory == 6 ? std::array{0133, 0171} : std::array{015, 017};
        const int states = 1 << memory;
        const auto steps = int(odds.size() / 2);
        const auto bit = [&](int reg, int which) { return __builtin_parity(reg & taps[which]); };
        const auto gamma = [&](int step, int reg) {
            return std::pow(odds[size_t{2} * step], bit(reg, 0)) *
                   std::pow(odds[2 * step + 1], bit(reg, 1));
        };
        Eigen::MatrixXd alpha = Eigen::MatrixXd::Zero(states, steps + 1);
        Eigen::MatrixXd beta = alpha;
        alpha(0, 0) = beta(0, steps) = 1;
        for (int step = 0, back = steps - 1; step < steps; ++step, --back) {
            for (int reg = 0; reg < 2 * states; ++reg) {
                alpha(reg / 2, step + 1) += alpha(reg % states, step) * gamma(step, reg);
                beta(reg % states, back) += beta(reg / 2, back + 1) * gamma(back, reg);
            }
            alpha.col(step + 1) /= alpha.col(step + 1).sum();
            beta.col(back) /= beta.col(back).sum();
        }
        std::vector<double> extrinsic;
        for (size_t index = 0; index < odds.size(); ++index) {
            const auto step = int(index / 2);
            std::array<double, 2> sums{1e-300, 1e-300};
            for (int reg = 0; reg < 2 * states; ++reg)
                sums[bit(reg, int(index % 2))] +=
                    alpha(reg % states, step) * gamma(step, reg) * beta(reg / 2, step + 1);
            extrinsic.push_back(sums[1] / sums[0] / odds[index]);
        }
        return extrinsic;
    }

    aligned_vector<float> random_odds(size_t count)
    {
        aligned_vector<float> odds(count);
        std::generate(odds.begin(), odds.end(), [this] { return std::exp(1.5F * normal()); });
        return odds;
    }

    /// Over every sequence of three labels.
    void expect_exact_chain(const kernels::state_chain& chain,
                            const std::function<int(int, int)>& next)
    {
        constexpr int words = 3;
        const int bits = chain.bits();
        const auto priors = random_odds(size_t{32} * words * bits);
        const auto likelihoods = random_odds(size_t{32} * words * chain.states);
        aligned_vector<float> beliefs(likelihoods.size());
        aligned_vector<float> extrinsic(priors.size());
        aligned_vector<float> scratch(chain.scratch());
        kernels::chain_planes all{lanes,          words,           bits,
                                  chain.states,   priors.data(),   likelihoods.data(),
                                  beliefs.data(), extrinsic.data()};
        // No priors are even ones.
        const aligned_vector<float> even(priors.size(), 1);
        aligned_vector<float> unaided(priors.size());
        all.priors = even.data();
        kernels::chain_bcjr(chain, all, scratch.data());
        all.priors = nullptr;
        all.extrinsic = unaided.data();
        kernels::chain_bcjr(chain, all, scratch.data());
        for (int place = 0; place < words * bits; ++place) {
            const size_t index =
                all.offset(place / bits, 0, bits) + size_t(place % bits) * tile_lanes;
            expect_odds(unaided[index], extrinsic[index], 0.03);
        }

        all.priors = priors.data();
        all.extrinsic = extrinsic.data();
        kernels::chain_bcjr(chain, all, scratch.data());
        all.extrinsic = nullptr;
        kernels::chain_bcjr(chain, all, scratch.data());

        const int lane = lanes - 1;
        const auto at = [&](int word, int count, int plane) {
            return all.offset(word, lane, count) + size_t(plane) * tile_lanes;
        };
        Eigen::MatrixXd by_bit = Eigen::MatrixXd::Zero(words * bits, 2);
        Eigen::MatrixXd by_state = Eigen::MatrixXd::Zero(words, chain.states);
        for (int labels = 0; labels < 1 << (words * bits); ++labels) {
            const auto bit_of = [&](int place) { return labels >> (words * bits - 1 - place) & 1; };
            std::array<int, words> states{};
            double weight = 1;
            for (int word = 0; word < words; ++word) {
                const int label = labels >> ((words - 1 - word) * bits) & ((1 << bits) - 1);
                states[word] = next(word == 0 ? 0 : states[word - 1], label);
                weight *= likelihoods[at(word, chain.states, states[word])];
                for (int bit = 0; bit < bits; ++bit)
                    weight *= bit_of(word * bits + bit) == 1 ? priors[at(word, bits, bit)] : 1;
            }
            for (int place = 0; place < words * bits; ++place)
                by_bit(place, bit_of(place)) += weight;
            for (int word = 0; word < words; ++word)
                by_state(word, states[word]) +=
                    weight / likelihoods[at(word, chain.states, states[word])];
        }
        for (int place = 0; place < words * bits; ++place) {
            const size_t index = at(place / bits, bits, place % bits);
            expect_odds(extrinsic[index], by_bit(place, 1) / by_bit(place, 0) / priors[index],
                        0.03);
        }
        for (int index = 0; index < words * chain.states; ++index) {
            const int word = index / chain.states;
            EXPECT_NEAR(beliefs[at(word, chain.states, index % chain.states)],
                        by_state(word, index % chain.states) / by_state.row(word).sum(), 0.01);
        }
    }
};

TEST_P(iterative, the_outer_decoder_in_windows_is_bcjr_over_the_whole_trellis)
{
    for (const int number : {1, 3, 4, 7}) {
        const fec_kind& kind = fec_kinds()[number];
        std::vector<uint8_t> data(125);
        std::generate(data.begin(), data.end(), [this] { return uint8_t(below(256)); });
        std::vector<uint8_t> coded(kind.coded_bits(1000));
        fec_encode(kind, data.data(), 1000, coded.data());
        std::vector<int32_t> places(coded.size());
        std::iota(places.rbegin(), places.rend(), 0);
        soft_decoder decoder;
        decoder.configure(kind, 1000, places, size_t(tiles_for(int(coded.size()))) * tile_lanes);

        // Gaussian LLRs, whose variance is twice their mean.
        const float mean = kind.kept.size() == 2 ? 3 : 7;
        std::vector<double> odds(size_t{2} * (1000 + kind.memory), 1);
        std::vector<size_t> sent;
        for (size_t index = 0; index < odds.size(); ++index) {
            if (kind.kept[index % kind.kept.size()] == '1') {
                const float llr =
                    (coded[sent.size()] == 1 ? mean : -mean) + std::sqrt(2 * mean) * normal();
                odds[index] = decoder.input()[places[sent.size()]] =
                    std::exp(std::clamp(llr, -11.0F, 11.0F));
                sent.push_back(index);
            }
        }
        std::vector<uint8_t> decided(data.size());
        decoder.decode(decided.data());
        decoder.feed_back();
        const std::vector<double> model = literal_bcjr(kind.memory, odds);
        for (size_t bit = 0; bit < sent.size(); ++bit)
            expect_odds(decoder.output()[places[bit]], model[sent[bit]], 0.1);
        EXPECT_GT(std::inner_product(data.begin(), data.end(), decided.begin(), 0, std::plus(),
                                     std::equal_to()),
                  110);
    }
}

TEST_P(iterative, a_chain_sums_over_every_sequence_of_words)
{
    for (const char* name : {"duc:L=16", "adsm:L=8", "dicyclic:L=4", "dsm:L=2", "ostbc:L=2"}) {
        SCOPED_TRACE(name);
        const codebook book = make_codebook(name, "auto", 2, 2);
        std::string why_not;
        const word_model model = group_model(book, why_not).value();
        // A state is known by what it sends, and the basis is the identity.
        const auto state_of = [&](int index) {
            const float* sent = &model.table.values[size_t(index) * 2 * model.table.features];
            matrix state(2, 2);
            for (int entry = 0; entry < 4; ++entry) {
                const float* value = sent + entry / 2 * model.table.features + entry % 2 * 2;
                state(entry % 2, entry / 2) = {value[0], value[1]};
            }
            return state;
        };
        std::vector<int> products;
        for (int index = 0; index < model.table.states << book.bits; ++index) {
            const matrix product =
                state_of(index >> book.bits) *
                book.family->apply(index % (1 << book.bits), matrix::Identity(2, 2));
            products.push_back(0);
            while ((state_of(products.back()) - product).norm() > 1e-4)
                ASSERT_LT(++products.back(), model.table.states);
        }
        expect_exact_chain(model.chains[0], [&](int state, int label) {
            return products[state << book.bits | label];
        });
    }
    const word_model qam = stream_model(1, 4, 1);
    expect_exact_chain(qam.chains[0], [](int state, int label) {
        return (state + std::array{0, 1, 3, 2}[label]) % 4;
    });
    expect_exact_chain(qam.chains[1], [](int state, int label) { return state ^ label; });
}

TEST(iterative_codes, a_code_that_forms_no_small_group_is_named)
{
    for (const char* name : {"ostbc:L=8", "star-qam", "duc:L=512"}) {
        std::string why_not;
        EXPECT_FALSE(group_model(make_codebook(name, "auto", 2, 2), why_not)) << name;
        EXPECT_NE(why_not.find("no group"), std::string::npos);
    }
}

/// Expectation propagation is an approximation, so with three streams the channel is a good one.
TEST_P(iterative, a_demapper_sums_over_every_word)
{
    for (const auto& [streams, bits] : {std::pair{1, 1}, {1, 6}, {2, 2}, {2, 4}, {2, 6}, {3, 4}}) {
        SCOPED_TRACE(concat(streams, " streams of ", bits));
        const word_model model = stream_model(streams, bits, streams);
        const int features = kernels::feature_count(streams);
        const int levels = 1 << std::max(0, bits / 2 - 1);
        const auto symbol = [&, size = bits](int state) {
            const cfloat corner(float(2 * from_gray(state / levels % levels) + 1),
                                float(2 * from_gray(state % levels) + 1));
            return model.qam.unit *
                   (size == 1 ? cfloat(float(1 - 2 * state))
                              : corner * std::pow(cfloat(0, 1), state / levels / levels));
        };
        Eigen::MatrixXcf gains =
            Eigen::MatrixXcf::NullaryExpr(4, streams, [&] { return complex_normal(); });
        gains = (streams > 2 ? 0.1F * gains + Eigen::MatrixXcf::Identity(4, streams) : gains) *
                0.5F / model.qam.unit;
        const Eigen::VectorXcf heard =
            gains * Eigen::VectorXcf::Constant(streams, symbol(1)) +
            Eigen::VectorXcf::NullaryExpr(4, [&] { return complex_normal(); });
        const Eigen::VectorXcf matched = gains.adjoint() * heard;
        const Eigen::MatrixXcf gram = gains.adjoint() * gains;

        planes statistics(1, features), moments(1, features), beliefs(1, model.states()),
            likelihoods(1, model.states());
        beliefs.fill(0.25F);
        for (int m = 0; m < streams; ++m) {
            statistics.at(2 * m, 0) = 2 * matched(m).real();
            statistics.at(2 * m + 1, 0) = 2 * matched(m).imag();
            statistics.at(kernels::power_feature(streams, m), 0) = -gram(m, m).real();
            for (int l = m + 1; l < streams; ++l) {
                statistics.at(kernels::cross_feature(streams, m, l), 0) = -2 * gram(m, l).real();
                statistics.at(kernels::cross_feature(streams, m, l) + 1, 0) =
                    -2 * gram(m, l).imag();
            }
        }
        for (int state = 0; state < model.states(); ++state)
            beliefs.at(state, 0) = std::exp(normal() / 2) / 2;
        kernels::demap_streams(model.qam, {1, statistics.tile(0), beliefs.tile(0),
                                           likelihoods.tile(0), moments.tile(0)});

        Eigen::VectorXd by_state = Eigen::VectorXd::Zero(model.states());
        Eigen::VectorXd means = Eigen::VectorXd::Zero(features);
        Eigen::VectorXf own(features);
        for (int word = 0; word < 1 << (streams * bits); ++word) {
            Eigen::VectorXcf x(streams);
            for (int m = 0; m < streams; ++m)
                x(m) = symbol(word >> ((streams - 1 - m) * bits) & ((1 << bits) - 1));
            double weight = std::exp(-double((heard - gains * x).squaredNorm()));
            std::vector<int> states;
            int first = 0;
            int shift = streams * bits;
            for (const auto& chain : model.chains) {
                states.push_back(std::exchange(first, first + chain.states) +
                                 (word >> (shift -= chain.bits())) % chain.states);
                weight *= beliefs.at(states.back(), 0);
            }
            for (const int state : states)
                by_state(state) += weight;
            write_features(x.data(), streams, own.data());
            means += weight * own.cast<double>();
        }
        const double sum = by_state.head(model.chains[0].states).sum();
        const double tolerance = 0.02; // the kernels' exponential is within 3 %
        for (int feature = 0; feature < features; ++feature)
            EXPECT_NEAR(moments.at(feature, 0), means(feature) / sum, tolerance);
        int first = 0;
        for (const auto& chain : model.chains) {
            Eigen::VectorXd found(chain.states);
            for (int state = 0; state < chain.states; ++state)
                found(state) = likelihoods.at(first + state, 0) * beliefs.at(first + state, 0);
            EXPECT_LT((found / found.sum() - by_state.segment(first, chain.states) / sum).norm(),
                      2 * tolerance);
            first += chain.states;
        }
        if (streams != 2 || bits == 2)
            continue;

        // With far less noise one word is left, and the slicer must find it too.
        for (int feature = 0; feature < features; ++feature)
            statistics.at(feature, 0) *= 1000;
        planes exact = likelihoods;
        planes exact_moments = moments;
        kernels::demap_streams(
            model.qam, {1, statistics.tile(0), nullptr, exact.tile(0), exact_moments.tile(0)});
        kernels::demap_streams(model.qam, {1, statistics.tile(0), nullptr, likelihoods.tile(0),
                                           moments.tile(0), true});
        for (int feature = 0; feature < features; ++feature)
            EXPECT_NEAR(moments.at(feature, 0), exact_moments.at(feature, 0), tolerance);
        for (int state = 0; state < model.states(); ++state)
            EXPECT_EQ(likelihoods.at(state, 0) > 0.01F, exact.at(state, 0) > 0.01F) << state;
    }
}

/// The smoother's answer is the posterior mean of a Gaussian process, found here by one inverse.
TEST_P(iterative, the_smoother_gives_the_posterior_mean)
{
    constexpr int points = 12;
    const motion_model model{0.04, 0.01, 0.002};
    Eigen::MatrixXd covariance(points, points);
    Eigen::VectorXd measured(points);
    Eigen::VectorXd variances(points);
    const auto time = [](int point) { return point * (point + 3) / 4.0; };
    for (int i = 0; i < points; ++i) {
        measured(i) = normal();
        variances(i) = i == 5 ? 1e30 : 0.1 + 0.05 * i;
        for (int j = 0; j < points; ++j) {
            const double early = time(std::min(i, j));
            const double late = time(std::max(i, j));
            covariance(i, j) = 1e3 + model.first_slope_variance * early * late +
                               model.value_noise * early +
                               model.slope_noise * early * early * (3 * late - early) / 6;
        }
    }
    const Eigen::VectorXd mean =
        covariance * (covariance + Eigen::MatrixXd(variances.asDiagonal())).ldlt().solve(measured);
    for (const size_t size : {1, 32}) {
        parameter_track track;
        track.start(size, {model});
        for (int point = 0; point < points; ++point) {
            track.add_point(float(time(point)));
            std::fill_n(track.measured(point), size, float(measured(point)));
            track.variance(point) = point == 5 ? HUGE_VALF : float(variances(point));
        }
        track.smooth();
        for (int point = 0; point < points; ++point)
            EXPECT_NEAR(track.estimate(point).value[size - 1], mean(point), 1e-4);
    }
}

ON_EVERY_TARGET(iterative);

} // namespace
} // namespace gr::diffmimo
