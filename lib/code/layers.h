// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

/// Codes with one entry in each column, which is every family of paper C: Xu et al.,
/// "Finite-Cardinality Single-RF Differential Space-Time Modulation ...". Its matrices multiply
/// from the left, so ours are their transposes.
namespace gr::diffmimo
{

/// A column's entry: exp(j 2 pi turn / 2^32) in row `source`. Products of these are exact.
struct element {
    int32_t source = 0;
    uint32_t turn = 0;
};

/// steps / order of a whole turn; `order` is a power of two up to 65536.
constexpr uint32_t turn_of(int64_t steps, int order)
{
    return uint32_t(uint64_t(steps) << (32 - bits_for(order)));
}

/// Every turn that turn_of() can give, indexed by turn >> 16.
const std::complex<float>* unit_roots();

/// Amplitude rings (sec. V-A). `width` neighbouring columns share one.
struct ring_set {
    std::vector<float> levels{1}; ///< rising, with unit mean power
    int width = 0;
    bool absolute = false; ///< ASK, where the label is the level; else DASK, where it is the step

    int bits() const { return bits_for(int(levels.size())); }
    int level_after(int previous, int digit) const
    {
        return (from_gray(digit) + (absolute ? 0 : previous)) & (int(levels.size()) - 1);
    }
    int digit_for(int previous, int level) const
    {
        return to_gray((level - (absolute ? 0 : previous)) & (int(levels.size()) - 1));
    }
};

/// A word is made of square blocks, placed by a pattern (eq. 33). Each block is a PSK symbol times
/// one of the dispersion matrices. A label is the pattern, each block in turn, and then the rings.
struct layers {
    int blocks = 1;
    int block_size = 1;
    int phases = 1;
    bool phase_first = true;          ///< in a block's label, before the dispersion matrix
    bool is_group = false;            ///< and dispersion matrix 0 is the identity
    std::vector<element> dispersions; ///< [choice][column]
    std::vector<int32_t> patterns;    ///< [pattern][block column]: the block row
    ring_set rings;

    int antennas() const { return blocks * block_size; }
    int choices() const { return int(dispersions.size()) / block_size; }
    int pattern_count() const { return int(patterns.size()) / blocks; }
    int block_bits() const { return bits_for(choices()) + bits_for(phases); }
    int ring_count() const { return antennas() / rings.width; }
    int ring_bits() const { return ring_count() * rings.bits(); }
    int bits() const { return bits_for(pattern_count()) + blocks * block_bits() + ring_bits(); }

    int block_label(int choice, int phase) const
    {
        return phase_first ? to_gray(phase) * choices() + choice : choice * phases + to_gray(phase);
    }

    /// Where a block's or a ring's bits start in a label, counted from the least significant.
    int block_shift(int block) const { return ring_bits() + (blocks - 1 - block) * block_bits(); }
    int ring_shift(int ring) const { return (ring_count() - 1 - ring) * rings.bits(); }

    /// Writes the M columns of a word.
    void unpack(int label, element* columns) const;
};

/// What a family adds its dispersion matrices to. It reads the options that all families share.
class layer_builder
{
public:
    /// `keys` are the family's own options, and `blocks_key` its name for the number of blocks.
    layer_builder(const spec& options, std::vector<std::string> keys, int tx_antennas, int slots,
                  const std::string& blocks_key = "blocks", int default_rings = 1);

    /// Adds `count` dispersion matrices, given entry(choice, column).
    template <class Entry>
    void add(int64_t count, Entry entry)
    {
        reserve(count);
        for (int choice = 0; choice < count; ++choice) {
            for (int column = 0; column < shape.block_size; ++column)
                shape.dispersions.push_back(entry(choice, column));
        }
    }

    /// Refuses a block size that is not a power of two from `least` up.
    void require_power_of_two(int least = 1) const;

    /// The option u with `count` factors below `order`, or else good ones for `name`.
    std::vector<int> factors(const std::string& name, int count, int order) const;

    std::unique_ptr<code> finish(const std::string& name, const std::string& natural_basis);

    layers shape;

    /// As in `code`, for one block without rings.
    std::vector<int32_t> cyclic_labels;
    std::vector<int> diagonal_factors;

private:
    void reserve(int64_t count);
    void read_rings(int default_rings);

    const spec& d_options;
    bool d_square;
    std::string d_suffix;
};

} // namespace gr::diffmimo
