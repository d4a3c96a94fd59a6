// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/layers.h"

#include "code/families/factor_table.h"
#include "kernels/planes.h"

namespace gr::diffmimo
{

namespace
{

class layered_code : public code
{
public:
    layered_code(std::string name, std::string basis, layer_builder& built)
        : d_name(std::move(name)), d_basis(std::move(basis)), d_shape(std::move(built.shape))
    {
        if (d_shape.blocks == 1 && d_shape.ring_bits() == 0) {
            d_cyclic_labels = std::move(built.cyclic_labels);
            d_factors = std::move(built.diagonal_factors);
        }
    }

    std::string name() const override { return d_name; }
    std::string natural_basis() const override { return d_basis; }
    int bits() const override { return d_shape.bits(); }
    const layers* structure() const override { return &d_shape; }
    std::vector<int32_t> cyclic_labels() const override { return d_cyclic_labels; }
    std::vector<int> diagonal_factors() const override { return d_factors; }

    matrix apply(int label, const matrix& columns) const override
    {
        std::vector<element> word(d_shape.antennas());
        d_shape.unpack(label, word.data());
        matrix product(columns.rows(), columns.cols());
        const cfloat* roots = unit_roots();
        for (int m = 0; m < product.rows(); ++m)
            product.row(word[m].source) =
                columns.row(m) * std::complex<double>(roots[word[m].turn >> 16]);
        return product;
    }

private:
    std::string d_name;
    std::string d_basis;
    layers d_shape;
    std::vector<int32_t> d_cyclic_labels;
    std::vector<int> d_factors;
};

} // namespace

const cfloat* unit_roots()
{
    static const auto roots = [] {
        std::vector<cfloat> values(1 << 16);
        for (size_t step = 0; step < values.size(); ++step)
            values[step] = cfloat(std::polar(1.0, 2 * pi * double(step) / double(values.size())));
        return values;
    }();
    return roots.data();
}

void layers::unpack(int label, element* columns) const
{
    const int count = choices();
    const int width = block_bits();
    const int first_shift = block_shift(0);
    const int32_t* pattern = &patterns[size_t(label >> (first_shift + width)) * blocks];
    for (int block = 0; block < blocks; ++block) {
        const int part = (label >> (first_shift - block * width)) & int((1U << width) - 1);
        const uint32_t turn =
            turn_of(from_gray(phase_first ? part / count : part % phases), phases);
        const element* from =
            &dispersions[size_t(phase_first ? part % count : part / phases) * block_size];
        for (int column = 0; column < block_size; ++column)
            *columns++ = {pattern[block] * block_size + from[column].source,
                          from[column].turn + turn};
    }
}

layer_builder::layer_builder(const spec& options, std::vector<std::string> keys, int tx_antennas,
                             int slots, const std::string& blocks_key, int default_rings)
    : d_options(options), d_square(slots == tx_antennas)
{
    keys.insert(keys.end(), {"rings", "ring", "ratio", "ask"});
    if (!blocks_key.empty())
        keys.push_back(blocks_key);
    options.allow(keys);
    shape.blocks =
        blocks_key.empty() ? tx_antennas : power_of_two_option(options, blocks_key, 1, 1);
    if (tx_antennas % shape.blocks != 0)
        options.reject(blocks_key, " (", shape.blocks, ") must divide tx_antennas (", tx_antennas,
                       ")");
    shape.block_size = tx_antennas / shape.blocks;
    for (int shift = 0; shift < shape.blocks; ++shift) {
        for (int block = 0; block < shape.blocks; ++block)
            shape.patterns.push_back((block + shift) % shape.blocks);
    }
    if (shape.blocks > 1 && !blocks_key.empty())
        d_suffix = concat(",", blocks_key, "=", shape.blocks);
    read_rings(default_rings);
}

void layer_builder::read_rings(int default_rings)
{
    struct scope {
        const char* name;
        int width;
    };
    const std::array<scope, 3> scopes{
        {{"word", shape.antennas()}, {"block", shape.block_size}, {"antenna", 1}}};
    const scope& chosen = find_named(scopes, concat("code ", d_options.name(), ": ring"),
                                     d_options.value("ring").value_or("word"));
    const int count = power_of_two_option(d_options, "rings", default_rings, 1);
    shape.rings.width = shape.antennas();
    if (count == 1) {
        if (d_options.has("ring") || d_options.has("ratio") || d_options.has("ask"))
            d_options.reject("ring, ratio and ask need rings, as in rings=2");
        return;
    }
    if (count > 16)
        d_options.reject("rings is limited to 16");
    if (!d_square && (chosen.width < shape.antennas() || shape.blocks > 1))
        d_options.reject("rings on blocks or antennas need square words; set slots to ",
                         shape.antennas());

    const std::array<double, 4> papers_ratios{2, 1.4, 1.2, 1.1};
    const double ratio = d_options.number("ratio", papers_ratios[bits_for(count) - 1], 1.01, 4);
    const double power = (std::pow(ratio, 2 * count) - 1) / (ratio * ratio - 1) / count;
    shape.rings = {{}, chosen.width, d_options.integer("ask", 0, 0, 1) == 1};
    for (int level = 0; level < count; ++level)
        shape.rings.levels.push_back(float(std::pow(ratio, level) / std::sqrt(power)));
    d_suffix += concat(",rings=", count, ",ring=", chosen.name, ",ratio=", ratio,
                       ",ask=", int(shape.rings.absolute));
}

void layer_builder::reserve(int64_t count)
{
    constexpr int64_t max_entries = 1 << 22;
    if (count > max_code_words || count * shape.block_size > max_entries) {
        d_options.reject("has ", count, " matrices for ", shape.block_size,
                         " tx_antennas; the limits are ", max_code_words, ", and ", max_entries,
                         " for their product");
    }
    shape.dispersions.reserve(count * shape.block_size);
}

void layer_builder::require_power_of_two(int least) const
{
    const int size = shape.block_size;
    if (size < least || (size & (size - 1)) != 0) {
        d_options.reject("tx_antennas must be a power of two from ", least,
                         shape.blocks > 1 ? " in each block" : "", ", not ", size,
                         "; duc takes any");
    }
}

std::vector<int> layer_builder::factors(const std::string& name, int count, int order) const
{
    std::vector<int> given = d_options.integers("u", 0, order - 1);
    if (given.empty())
        return default_factors(name, count, order, d_square);
    if (int(given.size()) != count) {
        d_options.reject("u has ", given.size(), " factors but tx_antennas is ", shape.antennas(),
                         ", which needs ", count, "; or leave u out to have them chosen");
    }
    return given;
}

std::unique_ptr<code> layer_builder::finish(const std::string& name,
                                            const std::string& natural_basis)
{
    if (shape.bits() < 1 || shape.bits() > max_word_bits)
        d_options.reject("a word would have ", shape.bits(), " bits, and 1 to ", max_word_bits,
                         " are allowed; change L");
    const std::string basis = shape.blocks > 1 ? concat("gsp:", shape.antennas()) : natural_basis;
    return std::make_unique<layered_code>(name + d_suffix, basis, *this);
}

} // namespace gr::diffmimo
