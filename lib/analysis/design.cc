// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/design.h"

#include "code/distances.h"
#include "code/families/blind_factors.h"
#include "code/families/factor_table.h"
#include "code/gram_schmidt.h"
#include "link/scheme.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

constexpr double least_gain = 1 + 1e-9;

/// A search is over after this many fresh starts without a gain.
constexpr int most_idle_climbs = 2000;

matrix first_columns(const codebook& book)
{
    return make_basis(book.basis_name, {*book.family, book.tx_antennas(), book.slots()})
        .columns.leftCols(book.slots());
}

std::string name_with(const codebook& book, const std::vector<int>& factors)
{
    std::string name = book.code_name;
    const size_t first = name.find(",u=") + 3;
    return name.replace(first, name.find(',', first) - first, join(factors, "/"));
}

/// Coordinate ascent from random starts. Square words are rated by diversity product, with the
/// average product to break ties (paper C sec. III-E), and others by distance.
class factor_search
{
public:
    factor_search(const codebook& book, uint64_t seed)
        : d_book(book), d_options("code", book.code_name),
          d_square(book.slots() == book.tx_antennas()), d_projection(first_columns(book)),
          d_random(seed)
    {
        d_best = d_options.integers("u", 0, max_code_words);
        const int phases = d_options.integer("L", 2, 2, max_code_words);
        d_order = d_options.integer("Ldm", phases * d_options.integer("Q", 1, 1, max_code_words), 2,
                                    max_code_words);
        if (!book.family->diagonal_factors().empty()) {
            const Eigen::VectorXd shares = d_projection.rowwise().squaredNorm();
            d_cyclic.emplace(d_order, d_square ? std::vector<double>()
                                               : std::vector<double>(shares.begin(), shares.end()));
        }
    }

    std::string run(const search_monitor& go_on)
    {
        d_best_merit = merit(d_best, 0);
        for (int idle = 0; idle < most_idle_climbs && go_on(d_best_merit); ++idle) {
            // Every other start is near the best so far.
            std::vector<int> factors = d_best;
            for (int& factor : factors)
                factor = idle % 2 == 0 || d_random.below(int(factors.size())) < 2 ? random_factor()
                                                                                  : factor;
            const double reached = climb(factors, go_on);
            if (d_cyclic && d_square)
                std::sort(factors.begin(), factors.end());
            if (reached > d_best_merit * least_gain)
                idle = 0;
            if (reached > d_best_merit * least_gain ||
                (reached * least_gain > d_best_merit && wins_tie(factors))) {
                d_best = factors;
                d_best_merit = reached;
            }
        }
        return name_with(d_book, d_best);
    }

private:
    /// An even factor cannot give full diversity, and in DUC u and L - u do equally well.
    int random_factor()
    {
        const int limit = d_cyclic ? std::max(1, d_order / 2) : d_order - 1;
        return d_square ? d_random.below(limit) | 1 : 1 + d_random.below(limit);
    }

    std::unique_ptr<code> code_with(const std::vector<int>& factors) const
    {
        return make_code(name_with(d_book, factors), d_book.tx_antennas(), d_book.slots());
    }

    double merit(const std::vector<int>& factors, double give_up)
    {
        if (d_cyclic)
            return (*d_cyclic)(factors, give_up);
        if (!d_square)
            return min_distance_squared(*code_with(factors), d_projection, give_up);
        // Blocks have no diversity between them, so one block is what counts.
        std::string name = name_with(d_book, factors);
        name.resize(std::min(name.size(), name.find(',', name.find(",u=") + 1)));
        const int size = d_book.family->structure()->block_size;
        return diversity_product(*make_code(name, size, size), size, give_up);
    }

    bool wins_tie(const std::vector<int>& factors)
    {
        constexpr int most_tie_bits = 8;
        if (!d_square || d_book.bits > most_tie_bits || factors == d_best)
            return false;
        const auto average = [&](const std::vector<int>& each) {
            return average_product(*code_with(each), d_book.tx_antennas()).value_or(0);
        };
        return ++d_ties < 200 && average(factors) > average(d_best) * least_gain;
    }

    double climb(std::vector<int>& factors, const search_monitor& go_on)
    {
        const int tries = int(factors.size()) * std::min(d_order, 2048);
        double reached = merit(factors, 0);
        for (int failed = 0, step = 1; failed < tries && (step % 16 != 0 || go_on(d_best_merit));
             ++failed, ++step) {
            int& factor = factors[d_random.below(int(factors.size()))];
            const int before = std::exchange(factor, random_factor());
            if (const double tried = merit(factors, reached * least_gain);
                tried > reached * least_gain) {
                reached = tried;
                failed = 0;
            } else {
                factor = before;
            }
        }
        return reached;
    }

    const codebook& d_book;
    spec d_options;
    bool d_square;
    matrix d_projection;
    portable_random d_random;
    int d_order;
    std::optional<cyclic_merit> d_cyclic;
    std::vector<int> d_best;
    double d_best_merit = 0;
    int d_ties = 0;
};

std::string search_basis(const codebook& book, uint64_t seed, const search_monitor& go_on)
{
    matrix best = first_columns(book);
    const int active = int((best.rowwise().norm().array() > 1e-9).count());
    const projection_designer designer({*book.family, book.tx_antennas(), book.slots()}, active);
    if (!designer.can_rate())
        refuse("code ", book.code_name,
               " has too many pairs of words to design a basis for; use a smaller L");
    portable_random random(seed);
    double widest = designer.min_distance_squared(best);
    for (int idle = 0; idle < most_idle_climbs / 10 && go_on(widest); ++idle) {
        const matrix first =
            designer.climb(designer.random_start(random), [&] { return go_on(widest); });
        if (const double distance = designer.min_distance_squared(first);
            distance > widest * 1.0001) {
            widest = distance;
            best = first;
            idle = 0;
        }
    }
    return gram_schmidt_name(best);
}

} // namespace

link_settings design(const link_config& start, uint64_t seed, const search_monitor& go_on)
{
    const codebook& book = modem_of(start).book;
    link_settings settings = start.settings();
    if (plan_of(start).detection.kind == detector_kind::blind)
        settings.code = name_with(
            book, search_blind_factors(book.size(), book.family->diagonal_factors(), seed, go_on));
    else if (spec("basis", book.basis_name).name() == "gsp" && book.slots() < book.tx_antennas())
        settings.basis = search_basis(book, seed, go_on);
    else if ((book.family->structure() != nullptr || book.twice) &&
             spec("code", book.code_name).has("u"))
        settings.code = factor_search(book, seed).run(go_on);
    return settings;
}

} // namespace gr::diffmimo
