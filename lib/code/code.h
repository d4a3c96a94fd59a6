// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/bit_packing.h"
#include "text/spec.h"

#include <Eigen/Core>

#include <memory>

namespace gr::diffmimo
{

using matrix = Eigen::MatrixXcd;

/// The most words in a table, and the most bits in a word of a code that needs no table.
constexpr int max_code_words = 1 << 16;
constexpr int max_word_bits = 31;

/// The most words of a code whose distances can only be found pair by pair.
constexpr int max_paired_words = 1 << 12;

/// The fewest bits that can number `count` things.
constexpr int bits_for(int count)
{
    int bits = 0;
    while (1 << bits < count)
        ++bits;
    return bits;
}

constexpr int to_gray(int index) { return index ^ (index >> 1); }

constexpr int from_gray(int label)
{
    int index = 0;
    for (; label != 0; label >>= 1)
        index ^= label;
    return index;
}

struct layers;

/// A set of M x M matrices X, of which the transmitter picks one for each S(i) = S(i-1) X. A word's
/// label is the bits that pick it.
///
/// Words are operators rather than stored matrices, so a family may be sparse or dense, and large.
class code
{
public:
    virtual ~code() = default;

    /// The full `--code` value, with every default written out.
    virtual std::string name() const = 0;

    /// What both ends of a link must agree on, if the name does not say it.
    virtual std::string identity() const { return name(); }

    /// The basis that suits the family when words are shorter than M slots.
    virtual std::string natural_basis() const { return "sparse"; }

    /// Rounded down, if the number of words is no power of two.
    virtual int bits() const = 0;
    virtual bit_packing packing() const { return {int64_t{1} << bits(), 1}; }

    /// Whether words pass through differential encoding twice, after a reference of two blocks.
    virtual bool encodes_twice() const { return false; }

    /// X * columns, leaving out any amplitude rings.
    virtual matrix apply(int label, const matrix& columns) const = 0;

    /// The structure of a code that has one entry in each column; null for a dense one.
    virtual const layers* structure() const { return nullptr; }

    /// If the words are the powers of one matrix, the label of each power; otherwise none.
    virtual std::vector<int32_t> cyclic_labels() const { return {}; }

    /// If power w is diag(exp(j 2 pi u w / words)), the factors u; otherwise none.
    virtual std::vector<int> diagonal_factors() const { return {}; }

    /// False for the coherent baselines. They have no square form: apply() gives the word itself.
    virtual bool differential() const { return true; }

    /// The least squared distance between two words of `slots` slots, if no basis changes it.
    virtual std::optional<double> min_distance_squared(int /*slots*/) const { return std::nullopt; }

    /// If the family has its own way to find it.
    virtual std::optional<double> diversity_product() const { return std::nullopt; }
};

/// Builds the code that `text` describes, for words of `slots` slots.
std::unique_ptr<code> make_code(const std::string& text, int tx_antennas, int slots);

std::vector<std::string> code_family_names();

/// Reads option `key`, a power of two.
int power_of_two_option(const spec& options, const std::string& key, int fallback, int low);

/// A short text that is the same for the same values, to stand for a user's file.
std::string digest(const std::vector<std::complex<float>>& values);

// The families.
using code_maker = std::unique_ptr<code>(const spec& options, int tx_antennas, int slots);
code_maker make_dpsk;
code_maker make_duc;
code_maker make_mduc;
code_maker make_dduc;
code_maker make_dicyclic;
code_maker make_ostbc;
code_maker make_adsm;
code_maker make_dsm;
code_maker make_isk;
code_maker make_dast;
code_maker make_tast;
code_maker make_user_code;
code_maker make_sm;
code_maker make_gsm;
code_maker make_blast;

} // namespace gr::diffmimo
