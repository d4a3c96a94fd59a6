// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder and the paper detector against the papers' equations as they are printed: square
// matrices, a frame that moves with every word, double precision.
#include "code/word_encoder.h"
#include "detect/tracking/alpha_rule.h"
#include "link/scheme.h"
#include "on_every_target.h"

#include <Eigen/Dense>

namespace gr::diffmimo
{
namespace
{

using cmatrix = Eigen::MatrixXcd;

std::complex<double> unit(double cycles) { return std::polar(1.0, 2 * pi * cycles); }

/// Indexed by the bits that select them.
std::vector<cmatrix> literal_duc(int order, const std::vector<int>& factors)
{
    std::vector<cmatrix> words;
    const auto size = Eigen::Index(factors.size());
    for (int b = 0; b < order; ++b) {
        words.emplace_back(cmatrix::Zero(size, size));
        for (int m = 0; m < size; ++m)
            words.back()(m, m) = unit(double(b) * factors[m] / order);
    }
    return words;
}

std::vector<cmatrix> literal_adsm(int antennas, int phases)
{
    cmatrix shift = cmatrix::Zero(antennas, antennas);
    shift(0, antennas - 1) = unit(1.0 / phases);
    for (int m = 1; m < antennas; ++m)
        shift(m, m - 1) = 1;
    std::vector<cmatrix> words(size_t(antennas) * phases);
    cmatrix power = cmatrix::Identity(antennas, antennas);
    for (int m = 0; m < antennas; ++m, power = power * shift) {
        for (int l = 0; l < phases; ++l)
            words[m * phases + (l ^ (l >> 1))] = unit(double(l) / phases) * power;
    }
    return words;
}

cmatrix literal_basis(const link_settings& settings)
{
    const int size = settings.tx_antennas;
    cmatrix basis = cmatrix::Identity(size, size);
    for (int i = 0; settings.basis == "dense" && i < size * size; ++i) {
        const int row = i / size;
        basis(row, i % size) = unit(-double(row * (i % size)) / size) / std::sqrt(size);
    }
    return basis;
}

/// One carrier's transmitter, channel and receiver.
struct literal_carrier {
    cmatrix channel;
    cmatrix state;
    cmatrix estimate;
    double residual_ratio_sum = 0;

    /// Paper B eq. 26-30. Returns the label.
    int detect(const cmatrix& received, const std::vector<cmatrix>& words, const cmatrix& first,
               const std::string& rule, double noise, int word_number)
    {
        std::vector<double> distances(words.size());
        for (size_t word = 0; word < words.size(); ++word)
            distances[word] = (received - estimate * words[word] * first).squaredNorm();
        const auto best = std::min_element(distances.begin(), distances.end());
        const cmatrix& decided = words[best - distances.begin()];
        const double residual_ratio = *best / (double(received.size()) * noise);
        residual_ratio_sum += residual_ratio;
        const double alpha = rule == "adaptive" ? std::clamp(1 / residual_ratio, 0.01, 0.99)
                             : rule == "quasi-static"
                                 ? std::clamp(word_number / residual_ratio_sum, 0.01, 0.99)
                                 : std::stod(rule);
        const cmatrix rest = received - estimate * decided * first;
        estimate = estimate * decided + (1 - alpha) * rest * first.adjoint();
        return int(best - distances.begin());
    }
};

class paper_detector : public on_every_target
{
protected:
    static constexpr int carriers = 19;
    static constexpr int words_sent = 30;
    static constexpr double noise = 0.25;

    cmatrix normals(int rows, int columns)
    {
        return Eigen::Map<Eigen::MatrixXcf>(complex_normals(size_t(rows) * columns).data(), rows,
                                            columns)
            .cast<std::complex<double>>();
    }

    static void feed(word_detector& detector, const std::vector<cmatrix>& received)
    {
        const auto rows = received[0].rows();
        std::vector<cfloat> values(rows * carriers);
        std::vector<const cfloat*> antennas(rows);
        for (int t = 0; t < received[0].cols(); ++t) {
            for (int i = 0; i < rows * carriers; ++i) {
                values[i] = cfloat(received[i % carriers](i / carriers, t));
                antennas[i / carriers] = &values[i - i % carriers];
            }
            detector.add_slot(antennas.data());
        }
    }

    std::vector<literal_carrier> send_reference(const link_settings& settings,
                                                word_detector& detector)
    {
        const int size = settings.tx_antennas;
        const cmatrix basis = literal_basis(settings);
        std::vector<literal_carrier> models;
        std::vector<cmatrix> received;
        for (int k = 0; k < carriers; ++k) {
            cmatrix sent(size, size);
            for (int slot = 0; slot < size; ++slot)
                sent.col(slot) = basis.col((slot + k) % size);
            const cmatrix channel = normals(settings.rx_antennas, size);
            received.emplace_back(channel * sent +
                                  std::sqrt(noise) * normals(settings.rx_antennas, size));
            models.push_back(
                {channel, cmatrix::Identity(size, size), received.back() * sent.adjoint()});
        }
        feed(detector, received);
        return models;
    }

    void compare(link_settings settings, const std::vector<cmatrix>& words)
    {
        settings.detector = "paper";
        settings.carriers = carriers;
        const modem_config link(settings);
        const auto detector = link.detector(link.settings.alpha);
        word_encoder encoder(link.book, carriers);
        const cmatrix first = literal_basis(settings).leftCols(settings.slots);
        detector->start_burst(words_sent, noise);
        auto models = send_reference(settings, *detector);

        Eigen::MatrixXcf encoded(settings.slots * carriers, settings.tx_antennas);
        std::vector<cfloat*> antennas(settings.tx_antennas);
        for (int m = 0; m < settings.tx_antennas; ++m)
            antennas[m] = encoded.col(m).data();
        int wrong = 0;
        for (int word = 1; word <= words_sent; ++word) {
            std::vector<int32_t> labels(carriers);
            std::generate(labels.begin(), labels.end(), [&] { return below(int(words.size())); });
            encoder.encode(labels.data(), antennas.data());
            std::vector<cmatrix> received;
            std::vector<int32_t> expected;
            for (int k = 0; k < carriers; ++k) {
                models[k].state *= words[labels[k]];
                const cmatrix sent = models[k].state * first;
                for (int t = 0; t < settings.slots; ++t)
                    ASSERT_LT(
                        (encoded.row(t * carriers + k).transpose() - sent.col(t).cast<cfloat>())
                            .norm(),
                        1e-5);
                received.emplace_back(models[k].channel * sent +
                                      std::sqrt(noise) *
                                          normals(settings.rx_antennas, settings.slots));
                expected.push_back(
                    models[k].detect(received[k], words, first, settings.alpha, noise, word));
                wrong += expected[k] != labels[k] ? 1 : 0;
            }
            feed(*detector, received);
            detector->read_labels(labels.data());
            ASSERT_EQ(labels, expected) << "word " << word;
        }
        EXPECT_GT(wrong, 0) << "the noise must be strong enough to test wrong decisions too";
    }
};

TEST_P(paper_detector, nonsquare_duc_with_adaptive_alpha)
{
    compare({4, 4, 1, 0, "duc:L=16,u=1/3/5/7", "dense", "adaptive"}, literal_duc(16, {1, 3, 5, 7}));
}

TEST_P(paper_detector, three_antennas_with_quasi_static_alpha)
{
    compare({3, 3, 1, 0, "duc:L=8,u=1/2/3", "dense", "quasi-static"}, literal_duc(8, {1, 2, 3}));
}

TEST_P(paper_detector, adsm_over_two_slots_with_fixed_alpha)
{
    compare({8, 1, 2, 0, "adsm:L=8", "sparse", "0.8"}, literal_adsm(8, 8));
}

TEST_P(paper_detector, classic_square_scheme)
{
    compare({2, 2, 2, 0, "duc:L=16,u=1/7", "sparse", "0"}, literal_duc(16, {1, 7}));
}

ON_EVERY_TARGET(paper_detector);

TEST(static_alpha, matches_the_roots_of_equation_17)
{
    EXPECT_NEAR(static_alpha(20), 0.7976, 5e-5);
    EXPECT_NEAR(static_alpha(100), 0.9046, 5e-5);
    EXPECT_NEAR(static_alpha(1000), 0.9689, 5e-5);
}

} // namespace
} // namespace gr::diffmimo
