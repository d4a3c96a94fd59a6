// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading_process.h"

#include <functional>

namespace gr::diffmimo
{

fading_process::fading_process(const channel_plan& plan, int copies)
    : d_plan(plan), d_size(copies * plan.shape.links() * plan.model->paths()),
      d_replay_knots(plan.model->replay_knots_per_slot()),
      d_gains(lane_values<cfloat>(int(d_size))), d_fixed(d_size), d_spread(d_size),
      d_paths(plan.model->between_samples() ? d_size : 0),
      d_now(copies * plan.shape.links() * plan.model->taps())
{
}

double fading_process::knots_per_slot() const
{
    if (d_replay_knots > 0)
        return d_replay_knots;
    if (d_jakes)
        return d_plan.settings.doppler * jakes_gains::steps_per_cycle;
    return d_plan.model->slot_correlation().value_or(1) < 1 ? 1 : 0;
}

void fading_process::restart(uint64_t index)
{
    d_random = random_source(d_plan.settings.seed, index, purpose::fading);
    for (size_t first = 0; first < d_size; first += d_plan.shape.links() * d_plan.model->paths())
        d_plan.model->draw(index, d_random, &d_fixed[first], &d_spread[first]);
    d_index = index;
    d_knot = 0;
    if (d_plan.settings.doppler == 0 && d_replay_knots == 0) {
        d_jakes.reset();
        std::fill(d_gains.begin(), d_gains.end(), cfloat());
        d_random.add_normals(d_gains.data(), d_size, 1);
        write_responses(0, d_now);
        return;
    }
    if (d_replay_knots == 0) {
        if (!d_jakes)
            d_jakes.emplace(d_size);
        d_jakes->restart(d_random);
    }
    d_next.resize(d_now.size());
    d_slopes.resize(d_now.size());
    d_knot = -2;
    move_to(0);
}

void fading_process::step_gains()
{
    if (d_replay_knots > 0)
        return;
    if (d_jakes) {
        d_jakes->next(d_gains.data());
        return;
    }
    // Paper B eq. 6.
    const double correlation = d_plan.model->slot_correlation().value_or(1);
    for (cfloat& gain : d_gains)
        gain *= float(correlation);
    d_random.add_normals(d_gains.data(), d_size, float(1 - correlation * correlation));
}

bool fading_process::move_to(int64_t knot)
{
    if (knot <= d_knot)
        return false;
    for (; d_knot < knot; ++d_knot) {
        step_gains();
        if (slides()) {
            d_now.swap(d_next);
            write_responses(d_knot + 2, d_next);
        } else {
            write_responses(d_knot + 1, d_now);
        }
    }
    if (slides())
        std::transform(d_next.begin(), d_next.end(), d_now.begin(), d_slopes.begin(),
                       std::minus<>());
    return true;
}

/// A first-order recursion along the array gives antennas i and j the correlation c^|i - j|.
void fading_process::correlate(cfloat* gains, double correlation, int antennas, size_t stride) const
{
    if (correlation == 0)
        return;
    const auto kept = float(correlation);
    const auto fresh = float(std::sqrt(1 - correlation * correlation));
    for (size_t first = 0; first < d_size; first += antennas * stride) {
        for (size_t i = first + stride; i < first + antennas * stride; ++i)
            gains[i] = kept * gains[i - stride] + fresh * gains[i];
    }
}

void fading_process::write_responses(int64_t knot, std::vector<cfloat>& responses)
{
    const fading& model = *d_plan.model;
    if (d_replay_knots > 0) {
        model.replay(d_index, knot, responses.data());
        return;
    }
    const auto paths = size_t(model.paths());
    cfloat* gains = d_paths.empty() ? responses.data() : d_paths.data();
    std::copy_n(d_gains.begin(), d_size, gains);
    correlate(gains, d_plan.settings.tx_correlation, d_plan.shape.tx / d_plan.users, paths);
    correlate(gains, d_plan.settings.rx_correlation, d_plan.shape.rx, paths * d_plan.shape.tx);
    if (model.sight_doppler() == 0) {
        for (size_t i = 0; i < d_size; ++i)
            gains[i] = d_fixed[i] + d_spread[i] * gains[i];
    } else {
        const double cycles = model.sight_doppler() * double(knot) / jakes_gains::steps_per_cycle;
        const cfloat turn(std::polar(1.0, 2 * pi * cycles));
        for (size_t i = 0; i < d_size; ++i)
            gains[i] = turn * d_fixed[i] + d_spread[i] * gains[i];
    }
    if (d_paths.empty())
        return;
    std::fill(responses.begin(), responses.end(), cfloat());
    for (size_t link = 0; link < d_size / paths; ++link)
        model.add_taps(int(link % d_plan.shape.tx), &gains[link * paths],
                       &responses[link * model.taps()]);
}

} // namespace gr::diffmimo
