// SPDX-License-Identifier: GPL-3.0-or-later
// The searches that use a code's structure, against trying every word.
#include "code/basis.h"
#include "detect/search/rounding_search.h"
#include "detect/search/word_search.h"
#include "kernels/detection/tracking.h"
#include "on_every_target.h"

namespace gr::diffmimo
{
namespace
{

struct search_case {
    const char* code;
    const char* basis;
    int antennas;
    int slots;
};

class structured_search : public on_every_target
{
protected:
    static constexpr int lanes = 19;
    static constexpr int rx_antennas = 2;

    lane_matrix random_lanes(int columns)
    {
        lane_matrix values(lanes, rx_antennas, columns);
        for (int i = 0; i < lanes * rx_antennas * columns; ++i)
            values.set(i % lanes, i / lanes % rx_antennas, i / lanes / rx_antennas,
                       complex_normal());
        return values;
    }

    static matrix of_lane(const lane_matrix& values, int lane)
    {
        matrix result(values.rows(), values.columns());
        for (int i = 0; i < result.size(); ++i)
            result(i) = values.get(lane, i % values.rows(), i / values.rows());
        return result;
    }

    /// X R E_1, with the rings that the label asks for after these.
    static matrix word_with_rings(const code& words, int label, const matrix& first,
                                  const uint8_t* levels)
    {
        const layers& shape = *words.structure();
        const int count = int(shape.rings.levels.size());
        matrix word = words.apply(label, matrix::Identity(first.rows(), first.rows()));
        for (int column = 0; column < word.cols(); ++column) {
            int source = 0;
            word.col(column).cwiseAbs2().maxCoeff(&source);
            const int step =
                from_gray((label >> shape.ring_shift(column / shape.rings.width)) % count);
            word.col(column) *=
                shape.rings.levels[(step + (shape.rings.absolute ? 0 : levels[source])) % count];
        }
        return word * first;
    }

    void compare_rounding(const search_case& tried)
    {
        const codebook book = make_codebook(tried.code, tried.basis, tried.antennas, tried.slots);
        const layers& shape = *book.family->structure();
        const matrix first =
            make_basis(book.basis_name, {*book.family, tried.antennas, tried.slots})
                .columns.leftCols(tried.slots);
        const lane_matrix estimate = random_lanes(tried.antennas);
        const lane_matrix received = random_lanes(tried.slots);
        std::vector<uint8_t> levels;
        while (int(levels.size()) < lanes * tried.antennas)
            levels.insert(levels.end(), shape.rings.width,
                          uint8_t(below(int(shape.rings.levels.size()))));

        rounding_search search(book, lanes);
        std::vector<int32_t> hard(lanes);
        std::vector<int32_t> labels(lanes);
        planes soft(lanes, book.bits);
        search.run(estimate, received, levels, hard.data(), nullptr);
        search.run(estimate, received, levels, labels.data(), &soft);
        EXPECT_EQ(hard, labels);
        for (const int lane : {0, 7, 15, 16, 18}) {
            std::vector<double> metrics(size_t{1} << book.bits);
            std::vector<std::array<double, 2>> lowest(book.bits, {HUGE_VAL, HUGE_VAL});
            for (int label = 0; label < 1 << book.bits; ++label) {
                const matrix word = word_with_rings(*book.family, label, first,
                                                    &levels[size_t(lane) * tried.antennas]);
                metrics[label] =
                    (of_lane(received, lane) - of_lane(estimate, lane) * word).squaredNorm();
                for (int bit = 0; bit < book.bits; ++bit)
                    lowest[bit][(label >> bit) & 1] =
                        std::min(lowest[bit][(label >> bit) & 1], metrics[label]);
            }
            EXPECT_EQ(labels[lane],
                      std::min_element(metrics.begin(), metrics.end()) - metrics.begin());
            for (int bit = 0; bit < book.bits; ++bit)
                EXPECT_NEAR(soft.at(book.bits - 1 - bit, lane), lowest[bit][0] - lowest[bit][1],
                            1e-4)
                    << "bit " << bit;
        }
    }
};

TEST_P(structured_search, rounding_gives_the_decisions_and_soft_bits_of_exhaustive_search)
{
    for (const search_case& tried : std::vector<search_case>{
             {"dpsk:L=256", "sparse", 1, 1},
             {"star-qam:L=8,rings=4", "sparse", 1, 1},
             {"star-qam:L=2,rings=16,ask=1", "sparse", 1, 1},
             {"adsm:L=32", "sparse", 8, 1},
             {"adsm:L=8,rings=2", "hybrid:2", 4, 2},
             {"adsm:L=4,O=2", "dense", 4, 4},
             {"duc:L=16,rings=4", "dense", 3, 1},
             {"dast:Q=4,L=16", "dense", 2, 1},
             {"tast:Q=4,L=8,Lr=32,u=29/3", "random:3", 2, 2},
             {"tast:Q=2,L=4,rings=4,ring=antenna", "sparse", 2, 2},
             {"tast:Q=2,L=2,blocks=2,rings=2,ring=block", "sparse", 4, 4},
             {"dast:Q=2,L=4,blocks=2,rings=4,ask=1", "dense", 4, 4},
             {"isk:L=2,blocks=2,rings=2,ring=antenna", "sparse", 4, 4},
             {"dsm:L=2", "sparse", 4, 4},
             {"dsm:L=4,rings=2,ring=antenna", "sparse", 3, 3},
             {"dsm:L=8,rings=2", "sparse", 2, 2},
         }) {
        SCOPED_TRACE(tried.code);
        compare_rounding(tried);
    }
}

TEST_P(structured_search, sums_of_sinusoids_give_the_metrics_of_exhaustive_search)
{
    for (const search_case& tried :
         std::vector<search_case>{{"duc:L=8,u=1/4", "dense", 2, 1},
                                  {"duc:L=256", "dense", 8, 1},
                                  {"duc:L=64,u=0/1/63/40", "random:2", 4, 2},
                                  {"duc:L=4096", "sparse", 4, 4}}) {
        const codebook book = make_codebook(tried.code, tried.basis, tried.antennas, tried.slots);
        const lane_matrix estimate = random_lanes(tried.antennas);
        const lane_matrix received = random_lanes(tried.slots);
        planes expected(lanes, book.size());
        planes metrics = expected;
        planes scratch(tile_lanes, 2 * book.harmonics->harmonics);
        auto best = lane_values<int32_t>(lanes);
        auto found = best;
        kernels::search_words(estimate, received, book.words, expected, best.data());
        kernels::search_harmonics(estimate, received, *book.harmonics, scratch, metrics,
                                  found.data());
        EXPECT_EQ(found, best) << tried.code;
        for (int i = 0; i < lanes * book.size(); ++i)
            ASSERT_NEAR(metrics.at(i / lanes, i % lanes), expected.at(i / lanes, i % lanes), 1e-4)
                << tried.code;
    }
}

ON_EVERY_TARGET(structured_search);

} // namespace
} // namespace gr::diffmimo
