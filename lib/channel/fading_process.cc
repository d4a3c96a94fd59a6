// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading_process.h"

#include <functional>

namespace gr::diffmimo
{

fading_process::fading_process(const channel_plan& plan, int copies)
    : d_plan(plan), d_size(copies * plan.shape.links() * plan.model->taps()),
      d_gains(lane_values<cfloat>(int(d_size))), d_fixed(d_size), d_spread(d_size), d_now(d_size)
{
}

double fading_process::knots_per_slot() const
{
    if (d_jakes)
        return d_plan.settings.doppler * jakes_gains::steps_per_cycle;
    return d_plan.model->slot_correlation().value_or(1) < 1 ? 1 : 0;
}

void fading_process::restart(uint64_t index)
{
    d_random = random_source(d_plan.settings.seed, index, purpose::fading);
    for (size_t first = 0; first < d_size; first += d_plan.shape.links() * d_plan.model->taps())
        d_plan.model->draw(index, d_random, &d_fixed[first], &d_spread[first]);
    d_knot = 0;
    if (d_plan.settings.doppler == 0) {
        d_jakes.reset();
        std::fill(d_gains.begin(), d_gains.end(), cfloat());
        d_random.add_normals(d_gains.data(), d_size, 1);
        write_responses(d_now);
        return;
    }
    if (!d_jakes)
        d_jakes.emplace(d_size);
    d_next.resize(d_size);
    d_slopes.resize(d_size);
    d_jakes->restart(d_random);
    d_knot = -2;
    move_to(0);
}

void fading_process::step_gains()
{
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
        if (d_jakes)
            d_now.swap(d_next);
        write_responses(d_jakes ? d_next : d_now);
    }
    if (d_jakes)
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

void fading_process::write_responses(std::vector<cfloat>& responses) const
{
    const auto taps = size_t(d_plan.model->taps());
    std::copy_n(d_gains.begin(), d_size, responses.begin());
    correlate(responses.data(), d_plan.settings.tx_correlation, d_plan.shape.tx / d_plan.users,
              taps);
    correlate(responses.data(), d_plan.settings.rx_correlation, d_plan.shape.rx,
              taps * d_plan.shape.tx);
    for (size_t i = 0; i < d_size; ++i)
        responses[i] = d_fixed[i] + d_spread[i] * responses[i];
}

} // namespace gr::diffmimo
