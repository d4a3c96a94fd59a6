// SPDX-License-Identifier: GPL-3.0-or-later
// Orthogonal space-time block codes of L-PSK symbols: Alamouti's for two antennas, and for four the
// square code of three symbols. Their products are dense, and take ever new values.
#include "code/code.h"
#include "kernels/planes.h"

namespace gr::diffmimo
{

namespace
{

class ostbc : public code
{
public:
    ostbc(int symbols, int phases) : d_symbols(symbols), d_phases(phases) {}

    std::string name() const override { return concat("ostbc:L=", d_phases); }
    int bits() const override { return d_symbols * bits_for(d_phases); }

    std::optional<double> min_distance_squared(int slots) const override
    {
        return slots * std::norm(std::polar(1.0, 2 * pi / d_phases) - 1.0) / d_symbols;
    }

    matrix apply(int label, const matrix& columns) const override
    {
        std::array<std::complex<double>, 3> symbols{};
        for (int index = d_symbols - 1; index >= 0; --index, label /= d_phases)
            symbols[index] = std::polar(1 / std::sqrt(d_symbols),
                                        2 * pi * from_gray(label % d_phases) / d_phases);
        const auto [a, b, c] = symbols;
        using std::conj;
        matrix word(columns.rows(), columns.rows());
        if (d_symbols == 2)
            word << a, -conj(b), b, conj(a);
        else
            word << a, -conj(b), -conj(c), 0, b, conj(a), 0, conj(c), c, 0, conj(a), -conj(b), 0,
                -c, b, a;
        return word * columns;
    }

private:
    int d_symbols;
    int d_phases;
};

} // namespace

std::unique_ptr<code> make_ostbc(const spec& options, int tx_antennas, int /*slots*/)
{
    options.allow({"L"});
    if (tx_antennas != 2 && tx_antennas != 4)
        options.reject("tx_antennas must be 2 or 4, not ", tx_antennas);
    auto words =
        std::make_unique<ostbc>(tx_antennas == 2 ? 2 : 3, power_of_two_option(options, "L", 4, 2));
    if (words->bits() > bits_for(max_code_words))
        options.reject("L is limited to ", tx_antennas == 2 ? 256 : 32, " with tx_antennas ",
                       tx_antennas);
    return words;
}

} // namespace gr::diffmimo
