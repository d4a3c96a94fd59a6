// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/search/rounding_search.h"

#include <limits>

namespace gr::diffmimo
{

namespace
{

constexpr float no_cost_yet = std::numeric_limits<float>::max();

/// In the order block, block row, dispersion matrix, ring. Each carries its own rows of E_1.
std::vector<kernels::part_entry> list_parts(const codebook& book, const layers& shape,
                                            int parts_in_block, int& entries)
{
    const int width = shape.block_size / parts_in_block;
    std::vector<std::vector<kernels::part_entry>> rows_of_part(shape.antennas() / width);
    for (int slot = 0; slot < book.slots(); ++slot) {
        for (int p = 0; p < book.projection.nonzeros; ++p) {
            const word_table::entry entry = book.projection.column(0, slot)[p];
            if (entry.value != cfloat())
                rows_of_part[entry.row / width].push_back({entry.row, slot, entry.value});
        }
    }
    entries = 1;
    for (const auto& rows : rows_of_part)
        entries = std::max(entries, int(rows.size()));

    std::vector<kernels::part_entry> parts;
    for (int pair = 0; pair < shape.blocks * shape.blocks; ++pair) {
        for (int index = 0; index < shape.choices() * parts_in_block; ++index) {
            const element* word =
                &shape.dispersions[size_t(index / parts_in_block) * shape.block_size];
            const size_t end = parts.size() + entries;
            for (const auto& entry :
                 rows_of_part[pair / shape.blocks * parts_in_block + index % parts_in_block]) {
                const element from = word[entry.row % shape.block_size];
                parts.push_back({pair % shape.blocks * shape.block_size + from.source, entry.slot,
                                 entry.value * unit_roots()[from.turn >> 16]});
            }
            parts.resize(end, {0, parts.empty() ? 0 : parts.back().slot, 0});
        }
    }
    return parts;
}

} // namespace

void rounding_search::contest::clear(int soft_bits)
{
    cost = no_cost_yet;
    label = 0;
    std::fill_n(with_bit.begin(), soft_bits, std::array<float, 2>{no_cost_yet, no_cost_yet});
}

void rounding_search::contest::enter(float new_cost, uint32_t new_label, uint32_t soft_mask)
{
    if (new_cost < cost) {
        cost = new_cost;
        label = new_label;
    }
    for (; soft_mask != 0; soft_mask &= soft_mask - 1) {
        const int bit = __builtin_ctz(soft_mask);
        float& least = with_bit[bit][(new_label >> bit) & 1];
        least = std::min(least, new_cost);
    }
}

rounding_search::rounding_search(const codebook& book, int lanes)
    : d_shape(*book.family->structure()), d_lanes(lanes), d_bits(book.bits),
      d_parts_in_block(std::max(1, d_shape.block_size / d_shape.rings.width)),
      d_shared_ring(d_shape.rings.width > d_shape.block_size),
      d_parts(list_parts(book, d_shape, d_parts_in_block, d_part_entries)),
      d_matches(tile_lanes, 3 * int(d_parts.size() / d_part_entries)),
      d_costs(tile_lanes, d_shape.blocks * d_shape.blocks), d_lowest(tile_lanes, 2),
      d_lowest_soft(tile_lanes, 2 + d_costs.count() + 2 * bits_for(d_shape.pattern_count())),
      d_blocks(size_t{tile_lanes} * d_costs.count())
{
}

int rounding_search::first_part(const place& at, int choice) const
{
    return ((at.block * d_shape.blocks + at.row) * d_shape.choices() + choice) * d_parts_in_block;
}

/// The bits of a label that belong to one block, its own rings included.
uint32_t rounding_search::bits_of_block(int block) const
{
    const uint32_t own = ((1U << d_shape.block_bits()) - 1) << d_shape.block_shift(block);
    if (d_shared_ring)
        return own;
    return own | ((1U << (d_parts_in_block * d_shape.rings.bits())) - 1)
                     << d_shape.ring_shift((block + 1) * d_parts_in_block - 1);
}

void rounding_search::try_phase(const place& at, int choice, int phase, uint32_t mask,
                                contest& result) const
{
    const ring_set& rings = d_shape.rings;
    const int count = int(rings.levels.size());
    const cfloat symbol = unit_roots()[turn_of(phase, d_shape.phases) >> 16];
    const element* word = &d_shape.dispersions[size_t(choice) * d_shape.block_size];
    const int first = first_part(at, choice);
    const auto terms = [&](int part) {
        const float* match = d_matches.tile(0) + 3 * (first + part) * tile_lanes + at.lane;
        return std::pair(match[0] * symbol.real() + match[tile_lanes] * symbol.imag(),
                         match[2 * tile_lanes]);
    };
    const auto cost_at = [&](std::pair<float, float> sums, int level) {
        return rings.levels[level] * (rings.levels[level] * sums.second - 2 * sums.first);
    };
    uint32_t label = uint32_t(d_shape.block_label(choice, phase)) << d_shape.block_shift(at.block);
    if (d_shared_ring || count == 1)
        return result.enter(cost_at(terms(0), d_level), label, mask);

    const auto shift_of = [&](int part) {
        return d_shape.ring_shift(at.block * d_parts_in_block + part);
    };
    const auto digit = [&](int part, int level) {
        return uint32_t(rings.digit_for(at.levels[at.row * d_shape.block_size + word[part].source],
                                        level))
               << shift_of(part);
    };
    // Rounds the correlation over the energy to the nearest level.
    const auto nearest = [&](std::pair<float, float> sums) {
        int level = 0;
        for (int step = count / 2; step > 0; step /= 2)
            level += 2 * sums.first > sums.second * (rings.levels[level + step - 1] +
                                                     rings.levels[level + step])
                         ? step
                         : 0;
        return level;
    };
    float cost = 0;
    for (int part = 0; part < d_parts_in_block; ++part) {
        const int level = nearest(terms(part));
        cost += cost_at(terms(part), level);
        label |= digit(part, level);
    }
    result.enter(cost, label, mask);
    for (int part = 0; mask != 0 && part < d_parts_in_block; ++part) {
        const auto sums = terms(part);
        const float rest = cost - cost_at(sums, nearest(sums));
        const uint32_t own = uint32_t(count - 1) << shift_of(part);
        for (int level = 0; level < count; ++level)
            result.enter(std::max(cost, rest + cost_at(sums, level)),
                         (label & ~own) | digit(part, level), own);
    }
}

void rounding_search::search_block(const place& at, contest& result) const
{
    const int phases = d_shape.phases;
    const uint32_t mask = d_soft ? bits_of_block(at.block) : 0;
    result.clear(d_soft ? d_bits : 0);
    for (int choice = 0; choice < d_shape.choices(); ++choice) {
        if (d_parts_in_block > 1 || phases <= 2) {
            for (int phase = 0; phase < phases; ++phase)
                try_phase(at, choice, phase, mask, result);
            continue;
        }
        const int plane = 3 * first_part(at, choice);
        const float angle =
            std::atan2(d_matches.at(plane + 1, at.lane), d_matches.at(plane, at.lane)) *
            float(phases / (2 * pi));
        const int best = std::isfinite(angle) ? int(std::floor(angle + 0.5F)) : 0;
        try_phase(at, choice, best & (phases - 1), mask, result);
        // Gray bit b flips at the odd multiples of 2^b, and the top bit at all its multiples. The
        // best symbol with the other value lies just across the nearer flip.
        for (int weight = 1; d_soft && weight < phases; weight *= 2) {
            const int run = std::min(2 * weight, phases / 2);
            const int offset = 2 * weight < phases ? weight : 0;
            const int start = ((best - offset) & -run) + offset;
            const bool below = angle < float(start) + float(run - 1) / 2;
            try_phase(at, choice, (below ? start - 1 : start + run) & (phases - 1), mask, result);
        }
    }
}

void rounding_search::join_blocks(int lane, const uint8_t* levels, const planes& lowest)
{
    const int blocks = d_shape.blocks;
    const int pattern_shift = d_shape.block_shift(-1);
    const contest* parts = &d_blocks[size_t(lane) * blocks * blocks];
    const int pattern = int(lowest.at(1, lane));
    const uint32_t ring_mask = d_shared_ring ? uint32_t(d_shape.rings.levels.size() - 1) : 0;
    uint32_t label = uint32_t(pattern) << pattern_shift |
                     (uint32_t(d_shape.rings.digit_for(levels[0], d_level)) & ring_mask);
    for (int block = 0; block < blocks; ++block)
        label |= parts[block * blocks + d_shape.patterns[pattern * blocks + block]].label;
    contest& word = d_words[lane];
    word.enter(lowest.at(0, lane), label, d_soft ? ring_mask : 0);
    if (!d_soft)
        return;
    const auto lower = [&](int bit, int value, float cost) {
        word.with_bit[bit][value] = std::min(word.with_bit[bit][value], cost);
    };
    for (int plane = 2 + blocks * blocks, index = 0; plane < lowest.count(); ++plane, ++index)
        lower(pattern_shift + index / 2, index % 2, lowest.at(plane, lane));
    for (int pair = 0; pair < blocks * blocks; ++pair) {
        if (lowest.at(2 + pair, lane) == no_cost_yet)
            continue;
        const float others = lowest.at(2 + pair, lane) - parts[pair].cost;
        for (uint32_t mask = bits_of_block(pair / blocks); mask != 0; mask &= mask - 1) {
            for (const int value : {0, 1})
                lower(__builtin_ctz(mask), value,
                      others + parts[pair].with_bit[__builtin_ctz(mask)][value]);
        }
    }
}

void rounding_search::search_tile(int tile, const std::vector<uint8_t>& levels)
{
    const int blocks = d_shape.blocks;
    const int lanes = std::min(tile_lanes, d_lanes - tile * tile_lanes);
    const auto levels_of = [&](int lane) {
        return &levels[size_t(tile * tile_lanes + lane) * d_shape.antennas()];
    };
    planes& lowest = d_soft ? d_lowest_soft : d_lowest;
    for (contest& word : d_words)
        word.clear(d_soft ? d_bits : 0);
    for (d_level = 0; d_level < (d_shared_ring ? int(d_shape.rings.levels.size()) : 1); ++d_level) {
        for (int lane = 0; lane < lanes; ++lane) {
            for (int pair = 0; pair < blocks * blocks; ++pair) {
                contest& result = d_blocks[size_t(lane) * blocks * blocks + pair];
                search_block({lane, pair / blocks, pair % blocks, levels_of(lane)}, result);
                d_costs.at(pair, lane) = result.cost;
            }
        }
        kernels::total_patterns(d_costs, d_shape.patterns, blocks, lowest);
        for (int lane = 0; lane < lanes; ++lane)
            join_blocks(lane, levels_of(lane), lowest);
    }
}

void rounding_search::run(const lane_matrix& estimate, const lane_matrix& received,
                          const std::vector<uint8_t>& levels, int32_t* labels, planes* soft_bits)
{
    d_soft = soft_bits != nullptr;
    for (int tile = 0; tile < estimate.tiles(); ++tile) {
        kernels::correlate_parts(estimate, received, d_parts, d_part_entries, tile, d_matches);
        search_tile(tile, levels);
        for (int lane = tile * tile_lanes; lane < std::min(d_lanes, (tile + 1) * tile_lanes);
             ++lane) {
            const contest& word = d_words[lane % tile_lanes];
            labels[lane] = int32_t(word.label);
            for (int bit = 0; d_soft && bit < d_bits; ++bit)
                soft_bits->at(d_bits - 1 - bit, lane) =
                    word.with_bit[bit][0] - word.with_bit[bit][1];
        }
    }
}

} // namespace gr::diffmimo
