// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "text/spec.h"

#include <Eigen/Core>

#include <memory>

namespace gr::diffmimo
{

using matrix = Eigen::MatrixXcd;

/// The most words that a code may have.
constexpr int max_code_words = 1 << 16;

/// The fewest bits that can number `count` things.
constexpr int bits_for(int count)
{
    int bits = 0;
    while (1 << bits < count)
        ++bits;
    return bits;
}

/// A set of M x M matrices X, of which the transmitter picks one for each S(i) = S(i-1) X.
///
/// Words are operators rather than stored matrices, so a family may be sparse or dense, unitary or
/// scaled, and large. This is design-time code: nothing here runs once for each symbol.
class code
{
public:
    virtual ~code() = default;

    /// The full `--code` value, with every default written out.
    virtual std::string name() const = 0;

    /// The basis that suits the family when words are shorter than M slots.
    virtual std::string natural_basis() const = 0;

    virtual int size() const = 0;

    /// X * columns, for word number `word`.
    virtual matrix apply(int word, const matrix& columns) const = 0;

    /// The bits that select a word, most significant first.
    virtual int label(int word) const = 0;

    /// False for the coherent baselines. They have no square form: apply() gives the word itself.
    virtual bool differential() const { return true; }

    /// If word w is diag(exp(j 2 pi u w / size)), its factors u; otherwise none.
    virtual std::vector<int> diagonal_factors() const { return {}; }

    /// The least squared distance between two words, if the family knows it.
    virtual std::optional<double> min_distance_squared() const { return std::nullopt; }

    /// Half the smallest |det(X - X')|^(1/M); 0 without full diversity.
    virtual double diversity_product() const = 0;
};

/// Builds the code that `text` describes, for words of `slots` slots.
std::unique_ptr<code> make_code(const std::string& text, int tx_antennas, int slots);

std::vector<std::string> code_families();

/// Reads option `key`, a power of two.
int power_of_two_option(const spec& options, const std::string& key, int fallback, int low);

// The families, one file each.
std::unique_ptr<code> make_duc(const spec& options, int tx_antennas, int slots);
std::unique_ptr<code> make_adsm(const spec& options, int tx_antennas, int slots);

std::unique_ptr<code> make_sm(const spec& options, int tx_antennas, int slots);
std::unique_ptr<code> make_gsm(const spec& options, int tx_antennas, int slots);
std::unique_ptr<code> make_blast(const spec& options, int tx_antennas, int slots);

} // namespace gr::diffmimo
