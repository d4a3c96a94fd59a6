// SPDX-License-Identifier: GPL-3.0-or-later
// The diagonal cyclic codes of paper D, for links with an unknown frequency offset: DUC of any
// order, DUC with factors for blind detection, and DUC that is differentially encoded twice.
#include "code/code.h"
#include "code/families/blind_factors.h"
#include "code/families/factor_table.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

class diagonal_code : public code
{
public:
    diagonal_code(bit_packing packing, std::vector<int> factors, bool twice)
        : d_packing(packing), d_order(int(packing.order)), d_factors(std::move(factors)),
          d_twice(twice)
    {
    }

    std::string name() const override
    {
        return concat(d_twice ? "dduc" : "duc", ":L=", d_order, ",u=", join(d_factors, "/"),
                      d_packing.whole() ? "" : concat(",pack=", d_packing.group));
    }
    int bits() const override { return d_packing.width(1); }
    bit_packing packing() const override { return d_packing; }
    bool encodes_twice() const override { return d_twice; }
    std::vector<int> diagonal_factors() const override { return d_factors; }

    std::vector<int32_t> cyclic_labels() const override
    {
        std::vector<int32_t> labels(d_order);
        std::iota(labels.begin(), labels.end(), 0);
        return labels;
    }

    matrix apply(int label, const matrix& columns) const override
    {
        matrix product = columns;
        for (int m = 0; m < product.rows(); ++m)
            product.row(m) *=
                std::polar(1.0, 2 * pi * double(int64_t{label} * d_factors[m] % d_order) / d_order);
        return product;
    }

    std::optional<double> min_distance_squared(int /*slots*/) const override
    {
        return cyclic_merit(d_order, std::vector<double>(d_factors.size(), 1))(d_factors);
    }
    std::optional<double> diversity_product() const override
    {
        return cyclic_merit(d_order, {})(d_factors);
    }

private:
    bit_packing d_packing;
    int d_order;
    std::vector<int> d_factors;
    bool d_twice;
};

std::unique_ptr<code> make_diagonal(const spec& options, int tx_antennas, int slots, bool twice)
{
    constexpr int most_antennas = 32;
    options.allow({"L", "u", "pack"});
    const int order = options.integer("L", 16, 2, max_code_words);
    bit_packing packing{order, 1};
    if (slots != tx_antennas)
        options.reject(options.name() == "duc" ? "L must be a power of two, or else it " : "",
                       "needs square words; set slots to ", tx_antennas);
    if (tx_antennas > most_antennas)
        options.reject("tx_antennas is limited to ", most_antennas, " with L=", order);
    if (!packing.whole())
        packing.group = options.integer("pack", bit_packing::usual_group(order), 1,
                                        bit_packing::largest_group(order));
    else if (options.has("pack"))
        options.reject("pack is for an L that is no power of two");

    std::vector<int> factors = options.integers("u", 0, order - 1);
    if (factors.empty())
        factors = twice ? default_factors(concat("duc:L=", order), tx_antennas, order, true)
                        : default_blind_factors(order, tx_antennas);
    if (int(factors.size()) != tx_antennas)
        options.reject("u has ", factors.size(), " factors but tx_antennas is ", tx_antennas,
                       "; or leave u out to have them chosen");
    if (!twice && packing.whole())
        return make_code(diagonal_code(packing, factors, twice).name(), tx_antennas, slots);
    return std::make_unique<diagonal_code>(packing, factors, twice);
}

} // namespace

std::unique_ptr<code> make_mduc(const spec& options, int tx_antennas, int slots)
{
    if (tx_antennas == 1)
        options.reject("needs 2 or more tx_antennas, as blind detection compares them; try dduc");
    return make_diagonal(options, tx_antennas, slots, false);
}

std::unique_ptr<code> make_dduc(const spec& options, int tx_antennas, int slots)
{
    return make_diagonal(options, tx_antennas, slots, true);
}

} // namespace gr::diffmimo
