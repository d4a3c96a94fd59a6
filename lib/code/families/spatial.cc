// SPDX-License-Identifier: GPL-3.0-or-later
// The coherent baselines. In each slot P of the M antennas each send a symbol: P = 1 is spatial
// modulation, P = M is BLAST, and anything between is generalised spatial modulation.
#include "code/code.h"
#include "kernels/planes.h"

#include <algorithm>
#include <numeric>

namespace gr::diffmimo
{

namespace
{

using symbol = std::complex<double>;

/// Gray-labelled, with unit mean power. QAM is rectangular if the bits are odd in number.
std::vector<symbol> constellation(int size, bool qam)
{
    std::vector<symbol> points;
    const int rows = 1 << (bits_for(size) / 2);
    const int columns = size / rows;
    const double scale = std::sqrt(3.0 / (double(rows) * rows + double(columns) * columns - 2));
    for (int label = 0; label < size; ++label) {
        const symbol grid(2 * from_gray(label / rows) + 1 - columns,
                          2 * from_gray(label % rows) + 1 - rows);
        points.push_back(qam ? scale * grid : std::polar(1.0, 2 * pi * from_gray(label) / size));
    }
    return points;
}

/// The largest power of two of the choices of `active` antennas, in lexicographic order.
std::vector<std::vector<int>> activation_patterns(int antennas, int active)
{
    std::vector<std::vector<int>> patterns;
    std::vector<char> chosen(antennas);
    std::fill_n(chosen.begin(), active, 1);
    do {
        patterns.emplace_back();
        for (int m = 0; m < antennas; ++m) {
            if (chosen[m] != 0)
                patterns.back().push_back(m);
        }
    } while (patterns.size() < 2 * size_t{max_code_words} &&
             std::prev_permutation(chosen.begin(), chosen.end()));
    patterns.resize(size_t{1} << (bits_for(int(patterns.size()) + 1) - 1));
    return patterns;
}

class spatial : public code
{
public:
    spatial(const spec& options, int tx_antennas, int slots, int active)
        : d_antennas(tx_antennas), d_active(active)
    {
        if (slots != 1)
            options.reject("slots must be 1, not ", slots);
        const int size = power_of_two_option(options, "L", 2, 1);
        const bool qam = options.integer("qam", size >= 16 ? 1 : 0, 0, 1) == 1 && size > 1;
        d_symbol_bits = bits_for(size);
        if (active * d_symbol_bits <= bits_for(max_code_words))
            d_patterns = activation_patterns(tx_antennas, active);
        d_bits = active * d_symbol_bits + bits_for(int(d_patterns.size()));
        if (d_bits < 1 || d_bits > bits_for(max_code_words))
            options.reject("a word must have 1 to ", bits_for(max_code_words),
                           " bits; change L or tx_antennas");
        d_points = constellation(size, qam);
        d_name =
            concat(options.name(), ":", options.name() == "gsm" ? concat("P=", active, ",") : "",
                   "L=", size, ",qam=", int(qam));
    }

    std::string name() const override { return d_name; }

    bool differential() const override { return false; }
    int bits() const override { return d_bits; }

    /// Either one symbol moves to its neighbour, or the weakest symbol moves to another antenna.
    std::optional<double> min_distance_squared(int /*slots*/) const override
    {
        double least = HUGE_VAL;
        for (size_t i = 0; i < d_points.size(); ++i) {
            if (i > 0)
                least = std::min(least, std::norm(d_points[i] - d_points[0]));
            if (d_patterns.size() > 1)
                least = std::min(least, 2 * std::norm(d_points[i]));
        }
        return least / d_active;
    }

    matrix apply(int word, const matrix& /*columns*/) const override
    {
        matrix sent = matrix::Zero(d_antennas, 1);
        int shift = d_active * d_symbol_bits;
        for (const int antenna : d_patterns[word >> shift]) {
            shift -= d_symbol_bits;
            sent(antenna, 0) =
                d_points[(word >> shift) & (d_points.size() - 1)] / std::sqrt(d_active);
        }
        return sent;
    }

private:
    int d_antennas;
    int d_active;
    int d_symbol_bits;
    int d_bits;
    std::vector<std::vector<int>> d_patterns;
    std::vector<symbol> d_points;
    std::string d_name;
};

} // namespace

std::unique_ptr<code> make_sm(const spec& options, int tx_antennas, int slots)
{
    options.allow({"L", "qam"});
    return std::make_unique<spatial>(options, tx_antennas, slots, 1);
}

std::unique_ptr<code> make_gsm(const spec& options, int tx_antennas, int slots)
{
    options.allow({"P", "L", "qam"});
    return std::make_unique<spatial>(
        options, tx_antennas, slots,
        options.integer("P", std::min(2, tx_antennas), 1, std::min(tx_antennas, 64)));
}

std::unique_ptr<code> make_blast(const spec& options, int tx_antennas, int slots)
{
    options.allow({"L", "qam"});
    return std::make_unique<spatial>(options, tx_antennas, slots, tx_antennas);
}

} // namespace gr::diffmimo
