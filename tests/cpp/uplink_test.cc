// SPDX-License-Identifier: GPL-3.0-or-later
// The uplink's encoder and detector, against paper E's example and its equations taken literally.
#include "on_every_target.h"
#include "uplink/uplink_detector.h"
#include "uplink/uplink_encoder.h"

#include <Eigen/LU>

#include <numeric>

namespace gr::diffmimo
{
namespace
{

/// What all users send on one carrier, as (users M) x slots.
matrix sent_round(const uplink_code& code, const std::vector<std::vector<uint8_t>>& bits,
                  int carrier = 0)
{
    matrix sent = matrix::Zero(code.first_slots(), code.round_slots());
    for (int user = 0; user < code.users; ++user) {
        uplink_encoder encoder(code, user, carrier + 1);
        std::vector<uint8_t> all(size_t(carrier) * code.round_bits());
        all.insert(all.end(), bits[user].begin(), bits[user].end());
        for (int slot = 0; slot < code.round_slots(); ++slot) {
            const cfloat* const* antennas = encoder.slot(slot, all.data());
            for (int m = 0; m < code.antennas; ++m)
                sent(user * code.antennas + m, slot) =
                    antennas[m] != nullptr ? antennas[m][carrier] : 0;
        }
    }
    return sent;
}

TEST(uplink_encoder, sends_the_papers_worked_example)
{
    const uplink_code code(spec("code", "stbc-sm:users=2,L=4,slots=4,blocks=2,rotate=0"), 4);
    // The first block leads to the state of eq. 24. Eq. 29 encodes 101011, though the text has
    // 101110.
    std::vector<uint8_t> bits;
    for (const char digit : std::string("10000111"
                                        "000000000000"
                                        "11010100"
                                        "000100"
                                        "101011"))
        bits.push_back(digit == '1' ? 1 : 0);
    const std::complex<double> j(0, 1);
    const double h = std::sqrt(0.5);
    matrix expected = matrix::Zero(4, 12);
    expected.leftCols(4).diagonal() << j, j, -1, -j;
    expected.block(0, 8, 2, 2) << -h, h * j, -h * j, h;
    expected.block(1, 10, 2, 2) << -h * j, h, h * j, h;
    const matrix block = sent_round(code, {bits, bits}).rightCols(12);
    EXPECT_LT((block.topRows(4) - expected).norm(), 1e-6);
    EXPECT_EQ(block.bottomLeftCorner(4, 4).norm(), 0);
}

TEST(uplink_code, distances_are_those_of_all_pairs_of_words)
{
    for (const auto& [text, antennas] :
         std::vector<std::pair<const char*, int>>{{"stbc-sm:rotate=0", 4},
                                                  {"stbc-sm", 4},
                                                  {"stbc-sm:L=2", 4},
                                                  {"stbc-sm:L=8", 3},
                                                  {"stbc-sm", 6},
                                                  {"stbc-sm:L=2", 8},
                                                  {"mu-alamouti", 2},
                                                  {"mu-dsm:L=2", 4}}) {
        const uplink_code code(spec("code", text), antennas);
        double determinant = HUGE_VAL;
        double distance = HUGE_VAL;
        for (int label = 0; label < 1 << code.word_bits(); ++label) {
            for (int other = 0; other < label; ++other) {
                const matrix difference = code.word(label) - code.word(other);
                determinant = std::min(
                    determinant, std::abs(matrix(difference.adjoint() * difference).determinant()));
                distance = std::min(distance, difference.squaredNorm());
            }
        }
        EXPECT_NEAR(code.min_determinant(), determinant, 1e-5) << text;
        EXPECT_NEAR(code.min_distance_squared(), distance, 1e-5) << text;
        EXPECT_EQ(determinant > 1e-3, std::string(text) != "stbc-sm:rotate=0") << text;
    }
}

/// One block on each of several carriers, with so much noise that many decisions are wrong.
class uplink_detection : public on_every_target
{
protected:
    static constexpr int lanes = 19;
    static constexpr int rx_antennas = 11;

    matrix normals(Eigen::Index rows, Eigen::Index columns)
    {
        return matrix::NullaryExpr(rows, columns,
                                   [&] { return std::complex<double>(complex_normal()); });
    }

    void receive(const uplink_code& code, uplink_detector& detector)
    {
        heard.clear();
        for (int lane = 0; lane < lanes; ++lane) {
            std::vector bits(code.users, std::vector<uint8_t>(code.round_bits()));
            for (auto& each : bits)
                std::generate(each.begin(), each.end(), [&] { return below(2); });
            heard.emplace_back(normals(rx_antennas, code.first_slots()) *
                                   sent_round(code, bits, lane) +
                               0.8 * normals(rx_antennas, code.round_slots()));
        }
        Eigen::MatrixXcf values(lanes, rx_antennas);
        std::vector<const cfloat*> antennas(rx_antennas);
        for (int slot = 0; slot < code.round_slots(); ++slot) {
            for (int lane = 0; lane < lanes; ++lane)
                values.row(lane) = heard[lane].col(slot).cast<cfloat>();
            for (int n = 0; n < rx_antennas; ++n)
                antennas[n] = values.col(n).data();
            detector.add_slot(slot, antennas.data());
        }
    }

    /// Calls check(user, first sub-block, reference, the last word's slots, the carrier's bits).
    template <class Check>
    void for_each_block(const uplink_code& code, const uplink_detector& detector, Check check)
    {
        std::vector<float> bits(size_t{lanes} * code.round_bits());
        for (int user = 0; user < code.users; ++user) {
            detector.read_bits(user, bits.data());
            for (int lane = 0; lane < lanes; ++lane) {
                check(user, heard[lane].middleCols(code.reference_slots(), code.first_slots()),
                      heard[lane].middleCols(code.training_slots(), code.first_slots()),
                      heard[lane].rightCols(code.second.symbols), &bits[lane * code.round_bits()]);
            }
        }
    }

    static int label_of(const float* bits, int count)
    {
        return std::accumulate(bits, bits + count, 0,
                               [](int label, float bit) { return 2 * label + (bit > 0 ? 1 : 0); });
    }

    template <class Cost>
    static int cheapest(int first, int count, Cost cost)
    {
        int best = first;
        for (int label = first; label < first + count; ++label)
            best = cost(label) < cost(best) ? label : best;
        return best;
    }

    const std::array<std::pair<const char*, int>, 3> cases{
        {{"stbc-sm:users=2,blocks=1", 4},
         {"stbc-sm:users=3,L=2,L1=8,blocks=1", 5},
         {"mu-dsm:users=3,blocks=1", 2}}};
    std::vector<matrix> heard;
};

TEST_P(uplink_detection, paper_is_equations_38_42_and_44)
{
    for (const auto& each : cases) {
        const uplink_code code(spec("code", each.first), each.second);
        uplink_detector detector(code, rx_antennas, lanes, false);
        receive(code, detector);
        for_each_block(
            code, detector,
            [&](int user, const matrix& first, const matrix& before, const matrix& last,
                const float* bits) {
                const int column = user * code.antennas;
                EXPECT_EQ(label_of(bits, code.first.bits()),
                          cheapest(0, 1 << code.first.bits(), [&](int label) {
                              return (first.col(column) -
                                      before.col(column) *
                                          std::complex<double>(code.first.points[label]))
                                  .norm();
                          }));
                const matrix own = first.middleCols(column, code.antennas);
                const int pair = cheapest(0, 1 << code.second.pattern_bits, [&](int index) {
                    const matrix products = own.adjoint() * last;
                    return -products.row(code.second.patterns[index].first).squaredNorm() -
                           products.row(code.second.patterns[index].second).squaredNorm();
                });
                const int on_pair = 1 << (code.word_bits() - code.second.pattern_bits);
                EXPECT_EQ(label_of(bits + code.round_bits() - code.word_bits(), code.word_bits()),
                          cheapest(pair * on_pair, on_pair, [&](int label) {
                              return (last - own * code.word(label)).norm();
                          }));
            });
    }
}

/// The model works on the receive antennas, where the detector works on the transmit antennas.
TEST_P(uplink_detection, mmse_gives_the_likelihood_with_other_users_as_gaussian_noise)
{
    for (const auto& each : cases) {
        const uplink_code code(spec("code", each.first), each.second);
        uplink_detector detector(code, rx_antennas, lanes, true);
        receive(code, detector);
        const user_tracker& found = detector.tracker();
        EXPECT_NEAR(found.noise_variance(), 0.64, 0.08);
        for_each_block(
            code, detector,
            [&](int user, const matrix& first, const matrix& /*before*/, const matrix& last,
                const float* bits) {
                matrix covariance =
                    found.noise_variance() * matrix::Identity(rx_antennas, rx_antennas);
                for (int other = 0; other < code.users; ++other) {
                    const double share = found.signal_share(other);
                    const matrix gains =
                        share * first.middleCols(other * code.antennas, code.antennas);
                    covariance.diagonal().array() += share * found.noise_variance();
                    if (other != user)
                        covariance += gains * gains.adjoint() / code.antennas;
                }
                const matrix whitener = covariance.inverse();
                std::vector<std::array<double, 2>> lowest(code.word_bits(), {HUGE_VAL, HUGE_VAL});
                for (int label = 0; label < 1 << code.word_bits(); ++label) {
                    matrix word = code.word(label) * found.signal_share(user);
                    for (int entry = 0; entry < word.size(); ++entry) {
                        const int age = code.block_slots() - code.second.symbols +
                                        entry / code.antennas - user * code.antennas -
                                        entry % code.antennas;
                        word(entry) *= std::polar(1.0, found.radians_per_slot(user) * age);
                    }
                    const matrix rest =
                        last - first.middleCols(user * code.antennas, code.antennas) * word;
                    const double cost = matrix(rest.adjoint() * whitener * rest).trace().real();
                    for (int bit = 0; bit < code.word_bits(); ++bit)
                        lowest[bit][(label >> bit) & 1] =
                            std::min(lowest[bit][(label >> bit) & 1], cost);
                }
                for (int bit = 0; bit < code.word_bits(); ++bit)
                    EXPECT_NEAR(bits[code.round_bits() - 1 - bit], lowest[bit][0] - lowest[bit][1],
                                1e-3);
            });
    }
}

ON_EVERY_TARGET(uplink_detection);

} // namespace
} // namespace gr::diffmimo
