// SPDX-License-Identifier: GPL-3.0-or-later
// Algebraic differential spatial modulation: an L-PSK symbol times a power of the cyclic shift A
// whose corner is exp(j 2 pi / L). Since A^M is that corner times the identity, the words are the
// M L powers of A: word m + M l is shift m with symbol l.
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", eq.
// 5-6.
#include "code/code.h"
#include "code/cyclic_group.h"
#include "kernels/planes.h"

namespace gr::diffmimo
{

namespace
{

class adsm : public code
{
public:
    adsm(int tx_antennas, int phases) : d_antennas(tx_antennas), d_phases(phases) {}

    std::string name() const override { return concat("adsm:L=", d_phases); }
    std::string natural_basis() const override { return "sparse"; }
    int size() const override { return d_antennas * d_phases; }

    /// The shift in natural binary, then the symbol in Gray code.
    int label(int word) const override
    {
        const int symbol = word / d_antennas;
        return word % d_antennas * d_phases + (symbol ^ (symbol >> 1));
    }

    double diversity_product() const override
    {
        std::vector<int> eigenvalue_steps(d_antennas);
        for (int m = 0; m < d_antennas; ++m)
            eigenvalue_steps[m] = 1 + m * d_phases;
        return cyclic_diversity_product(size(), eigenvalue_steps);
    }

    matrix apply(int word, const matrix& columns) const override
    {
        const int shift = word % d_antennas;
        const int symbol = word / d_antennas;
        const int unwrapped = d_antennas - shift;
        matrix product(columns.rows(), columns.cols());
        product.bottomRows(unwrapped) = columns.topRows(unwrapped) * psk(symbol);
        product.topRows(shift) = columns.bottomRows(shift) * psk(symbol + 1);
        return product;
    }

private:
    std::complex<double> psk(int symbol) const
    {
        return std::polar(1.0, 2 * pi * symbol / d_phases);
    }

    int d_antennas;
    int d_phases;
};

} // namespace

std::unique_ptr<code> make_adsm(const spec& options, int tx_antennas, int /*slots*/)
{
    options.allow({"L"});
    const int phases = power_of_two_option(options, "L", 4, 2);
    if ((tx_antennas & (tx_antennas - 1)) != 0)
        options.reject("tx_antennas must be a power of two, not ", tx_antennas, "; duc takes any");
    if (phases > max_code_words / tx_antennas) {
        options.reject("L times tx_antennas is limited to ", max_code_words,
                       " words; use L=", max_code_words / tx_antennas, " or less");
    }
    return std::make_unique<adsm>(tx_antennas, phases);
}

} // namespace gr::diffmimo
