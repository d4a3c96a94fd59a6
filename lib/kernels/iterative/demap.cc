// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/demap.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/demap.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/probability-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void demap_table(const state_table& table, const word_planes& word)
{
    const int count = table.features;
    const int states = table.states;
    const size_t slot_size = size_t(tiles_for(word.lanes)) * tile_lanes * count;
    const size_t row = size_t(table.slots) * count;
    const float* values = table.values.data();
    vec posterior[state_table::most_states];
    for (int lane = 0; lane < word.lanes; lane += width) {
        const size_t first = lane_offset(lane, count);
        vec best = splat(-HUGE_VALF);
        for (int s = 0; s < states; ++s) {
            const float* features = values + s * row;
            vec metric = zero();
            for (int slot = 0; slot < table.slots; ++slot) {
                for (int f = 0; f < count; ++f)
                    metric =
                        hn::MulAdd(splat(*features++),
                                   plane_at(word.statistics + slot * slot_size + first, f), metric);
            }
            posterior[s] = metric;
            best = hn::Max(best, metric);
        }

        vec sum = zero();
        for (int s = 0; s < states; ++s) {
            posterior[s] = likelihood_of(hn::Sub(posterior[s], best));
            set_plane(posterior[s], word.likelihoods + lane_offset(lane, states), s);
            if (word.beliefs != nullptr)
                posterior[s] =
                    hn::Mul(posterior[s], plane_at(word.beliefs + lane_offset(lane, states), s));
            sum = hn::Add(sum, posterior[s]);
        }
        const vec scale = hn::Div(splat(1.0F), sum);
        for (int slot = 0; slot < table.slots; ++slot) {
            for (int f = 0; f < count; ++f) {
                vec moment = zero();
                for (int s = 0; s < states; ++s)
                    moment =
                        hn::MulAdd(splat(values[s * row + slot * count + f]), posterior[s], moment);
                set_plane(hn::Mul(moment, scale), word.moments + slot * slot_size + first, f);
            }
        }
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(demap_table);

void demap_table(const state_table& table, const word_planes& word)
{
    HWY_DYNAMIC_DISPATCH(demap_table)(table, word);
}

} // namespace gr::diffmimo::kernels
#endif
