// SPDX-License-Identifier: GPL-3.0-or-later
// Diagonal unitary coding: word b is diag(exp(j 2 pi b u_m / L)), and carries the bits of b.
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", eq. 3.
#include "code/code.h"
#include "code/cyclic_group.h"
#include "kernels/planes.h"

namespace gr::diffmimo
{

namespace
{

class duc : public code
{
public:
    duc(int order, std::vector<int> factors) : d_order(order), d_factors(std::move(factors)) {}

    std::string name() const override
    {
        return concat("duc:L=", d_order, ",u=", join(d_factors, "/"));
    }
    std::string natural_basis() const override { return "dense"; }
    std::vector<int> diagonal_factors() const override { return d_factors; }
    int size() const override { return d_order; }
    int label(int word) const override { return word; }
    double diversity_product() const override
    {
        return cyclic_diversity_product(d_order, d_factors);
    }

    matrix apply(int word, const matrix& columns) const override
    {
        matrix product = columns;
        for (int m = 0; m < product.rows(); ++m) {
            const int64_t step = int64_t{word} * d_factors[m] % d_order;
            product.row(m) *= std::polar(1.0, 2 * pi * double(step) / d_order);
        }
        return product;
    }

private:
    int d_order;
    std::vector<int> d_factors;
};

} // namespace

std::unique_ptr<code> make_duc(const spec& options, int tx_antennas, int slots)
{
    options.allow({"L", "u"});
    const int order = power_of_two_option(options, "L", 16, 2);
    std::vector<int> factors = options.integers("u", 0, order - 1);
    if (factors.empty())
        factors = default_factors(order, tx_antennas, slots == tx_antennas);
    if (int(factors.size()) != tx_antennas) {
        options.reject("u has ", factors.size(), " factors but tx_antennas is ", tx_antennas,
                       "; give one for each antenna, or leave u out to have them chosen");
    }
    return std::make_unique<duc>(order, std::move(factors));
}

} // namespace gr::diffmimo
