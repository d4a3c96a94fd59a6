// SPDX-License-Identifier: GPL-3.0-or-later
// Words and bases against the matrices printed in the papers.
#include "code/basis.h"
#include "code/word_encoder.h"

#include <gtest/gtest.h>

#include <random>

namespace gr::diffmimo
{
namespace
{

using entries = std::vector<std::complex<double>>;
std::complex<double> w8(int power) { return std::polar(1.0, pi * power / 4); }

void expect_matrix(const matrix& found, const entries& by_rows, double scale = 1,
                   double tolerance = 1e-6)
{
    const matrix expected =
        scale * Eigen::Map<const matrix>(by_rows.data(), found.cols(), found.rows()).transpose();
    EXPECT_LT((found - expected).cwiseAbs().maxCoeff(), tolerance) << found << "\nis not\n"
                                                                   << expected;
}

/// Paper C's words are the transposes of ours.
void expect_table(const std::string& name, const std::vector<entries>& table)
{
    const auto words = make_code(name, 2, 2);
    ASSERT_EQ(1 << words->bits(), int(table.size()));
    for (size_t label = 0; label < table.size(); ++label)
        expect_matrix(words->apply(int(label), matrix::Identity(2, 2)).transpose(), table[label]);
}

entries diagonal(int first, int second) { return {w8(first), 0, 0, w8(second)}; }

TEST(paper_c, table_2)
{
    expect_table("duc:L=8,u=1/3", {diagonal(0, 0), diagonal(1, 3), diagonal(2, 6), diagonal(3, 1),
                                   diagonal(4, 4), diagonal(5, 7), diagonal(6, 2), diagonal(7, 5)});
}

TEST(paper_c, table_3)
{
    expect_table("dsm:L=2", {{1, 0, 0, 1},
                             {1, 0, 0, -1},
                             {-1, 0, 0, 1},
                             {-1, 0, 0, -1},
                             {0, 1, 1, 0},
                             {0, 1, -1, 0},
                             {0, -1, 1, 0},
                             {0, -1, -1, 0}});
}

TEST(paper_c, table_5)
{
    expect_table("dast:Q=2,L=4,u=1/5",
                 {diagonal(0, 0), diagonal(1, 5), diagonal(2, 2), diagonal(3, 7), diagonal(6, 6),
                  diagonal(7, 3), diagonal(4, 4), diagonal(5, 1)});
}

TEST(paper_c, table_6)
{
    const std::complex<double> j(0, 1);
    expect_table("tast:Q=2,L=2,Lr=4,u=1/3", {{1, 0, 0, 1},
                                             {j, 0, 0, -j},
                                             {0, j, j, 0},
                                             {0, -1, 1, 0},
                                             {-1, 0, 0, -1},
                                             {-j, 0, 0, j},
                                             {0, -j, -j, 0},
                                             {0, 1, -1, 0}});
}

matrix basis_of(const std::string& name, int antennas, int slots = 1)
{
    return make_basis(name, {*make_code("adsm:L=2", antennas, slots), antennas, slots}).columns;
}

TEST(paper_a, equations_13_to_19)
{
    const std::complex<double> j(0, 1);
    expect_matrix(basis_of("sparse", 4), {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
    expect_matrix(basis_of("dense", 4), {1, 1, 1, 1, 1, -j, -1, j, 1, -1, 1, -1, 1, j, -1, -j},
                  0.5);
    const matrix hybrid = basis_of("hybrid:2", 4);
    expect_matrix(hybrid, {1, 1, 0, 0, 1, -1, 0, 0, 0, 0, 1, 1, 0, 0, 1, -1}, std::sqrt(0.5));
    const auto words = make_code("adsm:L=2", 4, 1);
    const std::vector<entries> projected{{1, 1, 0, 0}, {0, 1, 1, 0}, {0, 0, 1, 1}, {-1, 0, 0, 1}};
    for (int label = 0; label < 8; ++label)
        expect_matrix(words->apply(label, hybrid.col(0)), projected[label / 2],
                      (label % 2 == 0 ? 1 : -1) * std::sqrt(0.5));
}

TEST(paper_b, the_basis_under_equation_20)
{
    const auto p = [](double size, double half_turns) { return std::polar(size, half_turns * pi); };
    expect_matrix(basis_of("gsp:2", 4),
                  {0, p(0.56, 0), p(0.44, 1.98), p(0.70, 1.98), p(0.76, 0.95), p(0.40, 1.26),
                   p(0.23, 1.31), p(0.46, 0.26), 0, p(0.56, 1), p(0.82, 0.01), p(0.09, 1.20),
                   p(0.65, 1.39), p(0.47, 0.70), p(0.27, 0.75), p(0.54, 1.70)},
                  1, 0.02);
}

TEST(bases, are_unitary_and_use_the_antennas_asked_for)
{
    for (const char* name : {"random:7", "hybrid:4", "gsp:5", "gsp:8"}) {
        const matrix columns = basis_of(name, 8, 2);
        EXPECT_TRUE(columns.isUnitary(1e-9)) << name;
    }
    EXPECT_EQ((basis_of("gsp:5", 8, 2).leftCols(2).array().abs() > 0).count(), 10);
    EXPECT_TRUE(completed(dft_matrix(4).col(2)).isUnitary(1e-9)) << "a DFT column is in the span";
}

TEST(dense_words, a_million_products_keep_the_power)
{
    const codebook book = make_codebook("ostbc:L=8", "dense", 2, 1);
    word_encoder encoder(book, 1);
    std::array<cfloat, 2> sent;
    const std::array<cfloat*, 2> antennas{sent.data(), sent.data() + 1};
    std::mt19937 random(1);
    for (int word = 0; word < 1000000; ++word) {
        const auto label = int32_t(random() % 64);
        encoder.encode(&label, antennas.data());
    }
    EXPECT_NEAR(10 * std::log10(std::norm(sent[0]) + std::norm(sent[1])), 0, 0.01);
}

} // namespace
} // namespace gr::diffmimo
