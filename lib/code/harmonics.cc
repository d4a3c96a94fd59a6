// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/harmonics.h"

#include <map>

namespace gr::diffmimo
{

namespace
{

constexpr size_t max_wave_values = size_t{1} << 24;

/// With each term's frequency in place of its harmonic.
std::vector<kernels::harmonic_table::term> list_terms(int order, const std::vector<int>& factors,
                                                      const matrix& projection)
{
    std::vector<kernels::harmonic_table::term> terms;
    const auto add = [&](int first, int second, std::complex<double> weight, int frequency) {
        frequency &= order - 1;
        const bool folded = frequency > order / 2;
        if (std::norm(weight) > 1e-20)
            terms.push_back({first, second, cfloat(weight), folded ? order - frequency : frequency,
                             cfloat(folded ? weight : -weight)});
    };
    const int antennas = int(projection.rows());
    const matrix overlap = projection * projection.adjoint();
    for (int m = 0; m < antennas; ++m) {
        for (int slot = 0; slot < projection.cols(); ++slot)
            add(antennas + slot, m, -2.0 * projection(m, slot), factors[m]);
        for (int other = m; other < antennas; ++other)
            add(other, m, (other == m ? 1.0 : 2.0) * overlap(m, other),
                factors[m] - factors[other]);
    }
    return terms;
}

} // namespace

std::optional<kernels::harmonic_table> make_harmonics(int order, const std::vector<int>& factors,
                                                      const matrix& projection)
{
    kernels::harmonic_table table;
    table.order = order;
    table.terms = list_terms(order, factors, projection);
    const auto key = [](int frequency) { return std::pair(frequency % 2, frequency); };
    std::map<std::pair<int, int>, int> harmonics{{key(0), 0}};
    for (const auto& term : table.terms)
        harmonics[key(term.harmonic)] = 0;
    for (auto& [frequency, index] : harmonics) {
        index = table.harmonics++;
        table.even_harmonics += frequency.first == 0 ? 1 : 0;
    }
    for (auto& term : table.terms)
        term.harmonic = harmonics[key(term.harmonic)];
    if (order < 8 || harmonics.size() * order / 2 > max_wave_values)
        return std::nullopt;

    std::vector<cfloat> roots(order);
    for (int step = 0; step < order; ++step)
        roots[step] = cfloat(std::polar(1.0, 2 * pi * step / order));
    for (int64_t pair = 0; pair <= order / 4; pair += 2) {
        for (const auto& harmonic : harmonics) {
            for (const int64_t word : {pair, pair + 1}) {
                const cfloat root = roots[word * harmonic.first.second % order];
                table.waves.insert(table.waves.end(), {root.real(), root.imag()});
            }
        }
    }
    return table;
}

} // namespace gr::diffmimo
