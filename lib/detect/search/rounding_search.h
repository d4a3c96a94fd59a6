// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "code/layers.h"
#include "kernels/detection/layers.h"

#include <array>

namespace gr::diffmimo
{

/// The exact search over a layered code that rounds phases and rings instead of trying them: paper
/// C eq. 14-16, 32 and 35, and table X. Its cost does not grow with L.
///
/// The exception is a ring on each antenna of a larger block. There the best phase depends on the
/// rings, so every phase is tried; rounding it first, as the paper does, is not quite optimal.
class rounding_search
{
public:
    /// `book` must outlive the search.
    rounding_search(const codebook& book, int lanes);

    /// Finds the X that minimises |Y - estimate X R E_1|^2. `levels` are the rings that the columns
    /// of the estimate were on, as code_state has them. If `soft_bits` is given, it gets each
    /// lane's least metric with a bit 0 less that with the bit 1, most significant bit first.
    void run(const lane_matrix& estimate, const lane_matrix& received,
             const std::vector<uint8_t>& levels, int32_t* labels, planes* soft_bits);

private:
    /// The least cost so far and its label; and the least with each bit of the label 0 and 1.
    struct contest {
        float cost;
        uint32_t label;
        std::array<std::array<float, 2>, max_word_bits> with_bit;

        void clear(int soft_bits);
        void enter(float new_cost, uint32_t new_label, uint32_t soft_mask);
    };

    struct place {
        int lane;
        int block;
        int row; ///< the block row that the pattern gives it
        const uint8_t* levels;
    };

    void search_tile(int tile, const std::vector<uint8_t>& levels);
    void search_block(const place& at, contest& result) const;
    void try_phase(const place& at, int choice, int phase, uint32_t mask, contest& result) const;
    void join_blocks(int lane, const uint8_t* levels, const planes& lowest);
    uint32_t bits_of_block(int block) const;
    int first_part(const place& at, int choice) const;

    const layers& d_shape;
    int d_lanes;
    int d_bits;
    int d_parts_in_block; ///< more than 1 if a block has several rings
    bool d_shared_ring;   ///< one ring for several blocks, which is tried level by level
    int d_level = 0;
    bool d_soft = false;
    int d_part_entries = 0;
    std::vector<kernels::part_entry> d_parts;
    planes d_matches;
    planes d_costs;
    planes d_lowest;
    planes d_lowest_soft;
    std::vector<contest> d_blocks; ///< [lane in tile][block][row]
    std::array<contest, tile_lanes> d_words{};
};

} // namespace gr::diffmimo
