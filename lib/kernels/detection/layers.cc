// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/layers.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/layers.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void correlate_parts(const lane_matrix& estimate, const lane_matrix& received,
                     const std::vector<part_entry>& parts, int entries, int tile, planes& out)
{
    const int rows = estimate.rows();
    for (int lane = 0; lane < tile_lanes; lane += width) {
        const float* g = estimate.tile(tile) + lane;
        const float* y = received.tile(tile) + lane;
        float* result = out.tile(0) + lane;
        for (size_t first = 0; first < parts.size(); first += entries, result += 3 * tile_lanes) {
            cvec match{zero(), zero()};
            vec energy = zero();
            for (int n = 0; n < rows; ++n) {
                for (size_t next = first; next < first + entries;) {
                    const int slot = parts[next].slot;
                    cvec predicted{zero(), zero()};
                    for (; next < first + entries && parts[next].slot == slot; ++next)
                        predicted = plus_product(predicted,
                                                 load_planes(g, 2 * (parts[next].row * rows + n)),
                                                 splat(parts[next].value));
                    match = plus_conjugate_product(match, predicted,
                                                   load_planes(y, 2 * (slot * rows + n)));
                    energy = plus_norm(energy, predicted);
                }
            }
            store_planes(match, result, 0);
            store(energy, result + 2 * tile_lanes);
        }
    }
}

void total_patterns(const planes& costs, const std::vector<int32_t>& patterns, int blocks,
                    planes& lowest)
{
    const int count = int(patterns.size()) / blocks;
    const int first_bit = 2 + blocks * blocks;
    const int bits = (lowest.count() - first_bit) / 2;
    lowest.fill(std::numeric_limits<float>::max());
    for (int lane = 0; lane < tile_lanes; lane += width) {
        const float* cost = costs.tile(0) + lane;
        float* out = lowest.tile(0) + lane;
        vec least = load(out);
        vec winner = zero();
        const int32_t* rows = patterns.data();
        for (int pattern = 0; pattern < count; ++pattern, rows += blocks) {
            vec total = zero();
            for (int block = 0; block < blocks; ++block)
                total = hn::Add(total, load(cost + (block * blocks + rows[block]) * tile_lanes));
            winner = hn::IfThenElse(hn::Lt(total, least), splat(float(pattern)), winner);
            least = hn::Min(least, total);
            if (lowest.count() == 2)
                continue;
            const auto lower = [&](int plane) HWY_ATTR {
                store(hn::Min(total, load(out + plane * tile_lanes)), out + plane * tile_lanes);
            };
            for (int block = 0; block < blocks; ++block)
                lower(2 + block * blocks + rows[block]);
            for (int bit = 0; bit < bits; ++bit)
                lower(first_bit + 2 * bit + ((pattern >> bit) & 1));
        }
        store(least, out);
        store(winner, out + tile_lanes);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(correlate_parts);
HWY_EXPORT(total_patterns);

void correlate_parts(const lane_matrix& estimate, const lane_matrix& received,
                     const std::vector<part_entry>& parts, int entries, int tile, planes& out)
{
    HWY_DYNAMIC_DISPATCH(correlate_parts)(estimate, received, parts, entries, tile, out);
}

void total_patterns(const planes& costs, const std::vector<int32_t>& patterns, int blocks,
                    planes& lowest)
{
    HWY_DYNAMIC_DISPATCH(total_patterns)(costs, patterns, blocks, lowest);
}

} // namespace gr::diffmimo::kernels
#endif
