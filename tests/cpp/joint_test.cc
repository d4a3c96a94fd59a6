// SPDX-License-Identifier: GPL-3.0-or-later
// The joint detector on a channel that the test can disturb carrier by carrier.
#include "code/word_encoder.h"
#include "detect/tracking/procrustes.h"
#include "link/scheme.h"
#include "on_every_target.h"

#include <Eigen/Dense>

namespace gr::diffmimo
{
namespace
{

/// Changes one carrier's received vector in one word.
using test_disturbance = std::function<void(int word, int carrier, Eigen::VectorXcf& received)>;

struct outcome {
    Eigen::ArrayXXi wrong;      ///< (word, carrier)
    Eigen::ArrayXXf confidence; ///< the magnitude of the first soft bit
    double estimate_error =
        0; ///< mean square two soundings after the reference, over the noise variance
};

class joint : public on_every_target
{
protected:
    static constexpr int carriers = 52;
    static constexpr int words = 100;

    /// Three echoes, one of them between samples.
    std::vector<Eigen::MatrixXcf> draw_channel(const modem_config& link)
    {
        const int rows = link.settings.rx_antennas;
        const int columns = link.settings.tx_antennas;
        std::vector<Eigen::MatrixXcf> gains(carriers, Eigen::MatrixXcf::Zero(rows, columns));
        for (const double delay : {0.0, 2.5, 6.0}) {
            const auto values = complex_normals(size_t(rows) * columns);
            for (int k = 0; k < carriers; ++k) {
                const auto turn = std::polar(1 / std::sqrt(3),
                                             -2 * pi * delay * link.format.map().bins()[k] / 64);
                gains[k] += cfloat(turn) * Eigen::MatrixXcf::Map(values.data(), rows, columns);
            }
        }
        return gains;
    }

    static double squared_error(const word_detector& detector,
                                const std::vector<Eigen::MatrixXcf>& gains)
    {
        double sum = 0;
        for (int k = 0; k < carriers; ++k) {
            const auto estimate = Eigen::MatrixXcf::NullaryExpr(
                gains[k].rows(), gains[k].cols(),
                [&](auto n, auto m) { return detector.channel_gain(k, int(n), int(m)); });
            sum += (estimate - gains[k]).cwiseAbs2().mean();
        }
        return sum / carriers;
    }

    /// Word -1 is the reference. The detector is told a noise variance that is far too high.
    outcome run(const link_settings& settings, float noise, const test_disturbance& disturb)
    {
        const modem_config link(settings);
        const auto detector = link.detector("adaptive");
        const auto gains = draw_channel(link);
        const int slots = settings.slots;
        word_encoder encoder(link.book, carriers);
        Eigen::MatrixXcf sent(carriers * slots, settings.tx_antennas);
        Eigen::MatrixXcf received(carriers, settings.rx_antennas);
        std::vector<cfloat*> senders(sent.cols());
        std::vector<cfloat*> receivers(received.cols());
        for (size_t m = 0; m < senders.size(); ++m)
            senders[m] = &sent(0, int(m));
        for (size_t n = 0; n < receivers.size(); ++n)
            receivers[n] = &received(0, int(n));

        const Eigen::ArrayXXi labels = Eigen::ArrayXXi::NullaryExpr(
            carriers, words, [&] { return below(1 << link.book.bits); });
        outcome result{Eigen::ArrayXXi::Ones(words, carriers), Eigen::ArrayXXf(words, carriers)};
        std::vector<float> soft(link.width());
        Eigen::ArrayXi decided(carriers);
        int read = 0;
        const auto pass = [&](int word, int slot) {
            for (int k = 0; k < carriers; ++k) {
                Eigen::VectorXcf heard = gains[k] * sent.row(slot * carriers + k).transpose();
                for (cfloat& value : heard)
                    value += std::sqrt(noise) * complex_normal();
                disturb(word, k, heard);
                received.row(k) = heard.transpose();
            }
            for (int ready = detector->add_slot(receivers.data()); ready > 0; --ready, ++read) {
                detector->read_labels(decided.data());
                detector->read_soft_bits(soft.data());
                detector->next_word();
                result.wrong.row(read) = (decided != labels.col(read)).cast<int>().transpose();
                for (int k = 0; k < carriers; ++k)
                    result.confidence(read, k) = std::abs(soft[size_t(k) * link.book.bits]);
            }
        };
        detector->start_burst(words, 1e3F);
        for (int slot = 0; slot < settings.tx_antennas; ++slot) {
            encoder.write_reference(slot, senders.data());
            pass(-1, 0);
        }
        for (int word = 0; word < words; ++word) {
            encoder.encode(&labels(0, word), senders.data());
            for (int slot = 0; slot < slots; ++slot)
                pass(word, slot);
            if (word + 1 == 2 * settings.tx_antennas / slots)
                result.estimate_error = squared_error(*detector, gains) / noise;
        }
        return result;
    }

    static link_settings four_by_four(const std::string& code, int slots)
    {
        return {4, 4, slots, 0, code, "auto", "adaptive", "joint"};
    }
};

/// One carrier alone could at best average the reference and two soundings.
TEST_P(joint, the_estimate_is_better_than_any_that_a_carrier_could_make_alone)
{
    const outcome result = run(four_by_four("duc:L=16", 1), 0.01F, [](int, int, auto&) {});
    EXPECT_EQ(result.wrong.sum(), 0);

    EXPECT_LT(result.estimate_error, 0.6 / 3);
}

TEST_P(joint, an_interferer_spoils_only_its_own_carriers_and_their_llrs_shrink)
{
    const outcome result = run(four_by_four("duc:L=16", 1), 0.01F, [&](int, int k, auto& heard) {
        for (cfloat& value : heard)
            value += k >= 20 && k < 23 ? 10.0F * complex_normal() : 0;
    });
    EXPECT_GT(result.wrong.middleCols(20, 3).sum(), 200);
    EXPECT_EQ(result.wrong.leftCols(20).sum() + result.wrong.rightCols(29).sum(), 0);
    EXPECT_LT(result.confidence.middleCols(20, 3).mean(),
              0.05 * result.confidence.leftCols(20).mean());
}

/// A burst of noise leaves every fourth carrier in a wrong state.
TEST_P(joint, slipped_carriers_have_small_llrs_and_come_back_within_six_words)
{
    const auto burst = [&](int word, int k, auto& heard) {
        for (cfloat& value : heard)
            value = word >= 30 && word < 34 && k % 4 == 0 ? complex_normal() : value;
    };
    for (const auto& [code, slots] :
         {std::pair{"duc:L=16", 1}, {"ostbc:L=8", 4}, {"tast:Q=8,L=8", 4}}) {
        const outcome repaired = run(four_by_four(code, slots), 0.01F, burst);
        EXPECT_GT(repaired.wrong.middleRows(30, 4).sum(), 40) << code;
        EXPECT_EQ(repaired.wrong.bottomRows(words - 40).sum(), 0) << code;
        const auto hit = Eigen::seq(0, repaired.confidence.cols() - 1, 4);
        EXPECT_LT(repaired.confidence(34, hit).mean(), 0.5 * repaired.confidence(29, hit).mean())
            << code;
    }
}

TEST_P(joint, any_number_of_threads_gives_the_same_soft_bits)
{
    for (const char* code : {"duc:L=64", "adsm:L=4", "ostbc:L=2"}) {
        const modem_config link(four_by_four(code, 1));
        const auto slots = complex_normals(size_t{40} * carriers);
        const auto soft_bits = [&](int threads) {
            detector_setup setup{link.book, link.format.frame(), 4, link.format.map().bins(),
                                 "adaptive"};
            setup.threads = threads;
            const auto detector = make_joint_detector(setup);
            detector->start_burst(30, 1);
            std::vector<float> bits;
            for (const cfloat* slot = slots.data(); bits.size() < size_t{30} * link.width();
                 slot += carriers) {
                const std::array antennas{slot, slot + 1, slot + 2, slot + 3};
                for (int ready = detector->add_slot(antennas.data()); ready > 0; --ready) {
                    bits.resize(bits.size() + link.width());
                    detector->read_soft_bits(&bits[bits.size() - link.width()]);
                    detector->next_word();
                }
            }
            return bits;
        };
        EXPECT_EQ(soft_bits(1), soft_bits(3)) << code;
    }
}

/// The answer for U diag(s) V^H is U V^H, whatever the singular values s.
TEST_P(joint, procrustes_finds_the_unitary_factor_at_any_scale_and_condition)
{
    for (const int size : {1, 2, 3, 4, 16}) {
        const auto unitary = [&] {
            const auto values = complex_normals(size_t(size) * size);
            const matrix square = Eigen::MatrixXcf::Map(values.data(), size, size).cast<cdouble>();
            return matrix(square.householderQr().householderQ());
        };
        for (const auto& [largest, condition] : {std::pair{1.0, 1.0}, {1e-30, 1e3}, {1e30, 1e6}}) {
            const matrix u = unitary();
            const matrix v = unitary();
            matrix scaled = u;
            for (int i = 0; i < size; ++i)
                scaled.col(i) *= largest * std::pow(condition, -i / std::max(1.0, size - 1.0));
            procrustes problem(size, 0);
            auto transposed = matrix::Map(&problem(0, 0), size, size);
            transposed = (scaled * v.adjoint()).transpose();
            ASSERT_TRUE(problem.solve());
            EXPECT_LT((transposed.transpose() - u * v.adjoint()).norm(), 1e-13 * condition);
        }
        EXPECT_FALSE(procrustes(size, 0).solve()) << "a matrix of zeros";
    }
}

TEST_P(joint, procrustes_rounds_to_a_permutation_with_the_phases_of_the_code)
{
    // The first two rows both like column 1 best, and the first has the better claim.
    const std::vector<cdouble> given{0.2, {0.3, 2}, 0.1, -1, 1.5, 0.1, 0.3, 0.2, {0.1, -0.5}};
    const std::vector<cdouble> nearest{0, {0, 1}, 0, -1, 0, 0, 0, 0, {0, -1}};
    procrustes problem(3, pi / 2);
    std::copy(given.begin(), given.end(), &problem(0, 0));
    ASSERT_TRUE(problem.solve());
    for (int i = 0; i < 9; ++i)
        EXPECT_LT(std::abs(problem(i / 3, i % 3) - nearest[i]), 1e-15) << i;
}

ON_EVERY_TARGET(joint);

} // namespace
} // namespace gr::diffmimo
