// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/users.h"

#include "kernels/fading.h"
#include "kernels/samples.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

/// From 0 for the first user's antennas to 1 for the last's.
double rank_of(const channel_plan& plan, int antenna)
{
    const int user = antenna / (plan.shape.tx / plan.users);
    return double(user) / (plan.users - 1);
}

class uneven_users : public fading
{
public:
    uneven_users(std::shared_ptr<const fading> model, const channel_plan& plan)
        : d_model(std::move(model)), d_links(plan.shape.links())
    {
        for (int m = 0; m < plan.shape.tx; ++m) {
            d_gains.push_back(
                float(std::pow(10, -plan.settings.user_power_db * rank_of(plan, m) / 20)));
            d_delays.push_back(int(std::lround(plan.settings.user_delay * rank_of(plan, m))));
        }
    }

    int taps() const override { return d_model->taps() + d_delays.back(); }
    bool scatters() const override { return d_model->scatters(); }
    bool narrowband() const override { return d_model->narrowband(); }
    std::optional<double> slot_correlation() const override { return d_model->slot_correlation(); }
    bool between_samples() const override { return d_model->between_samples(); }
    int paths() const override { return d_model->paths() + d_delays.back(); }
    double gain() const override { return d_model->gain(); }
    double sight_doppler() const override { return d_model->sight_doppler(); }
    double replay_knots_per_slot() const override { return d_model->replay_knots_per_slot(); }

    void draw(uint64_t index, random_source& random, cfloat* fixed, cfloat* spread) const override
    {
        std::vector<cfloat> own_fixed(d_links * d_model->paths());
        std::vector<cfloat> own_spread(own_fixed.size());
        d_model->draw(index, random, own_fixed.data(), own_spread.data());
        scale_and_delay(own_fixed, fixed);
        scale_and_delay(own_spread, spread);
    }

    void replay(uint64_t index, int64_t knot, cfloat* fixed) const override
    {
        std::vector<cfloat> own(d_links * d_model->paths());
        d_model->replay(index, knot, own.data());
        scale_and_delay(own, fixed);
    }

    void add_taps(int tx_antenna, const cfloat* gains, cfloat* taps) const override
    {
        d_model->add_taps(tx_antenna, gains + d_delays[tx_antenna], taps + d_delays[tx_antenna]);
    }

private:
    void scale_and_delay(const std::vector<cfloat>& own, cfloat* uneven) const
    {
        const auto own_paths = size_t(d_model->paths());
        for (size_t link = 0; link < d_links; ++link) {
            const size_t m = link % d_gains.size();
            const size_t first = link * paths() + d_delays[m];
            for (size_t path = 0; path < own_paths; ++path)
                uneven[first + path] = d_gains[m] * own[link * own_paths + path];
        }
    }

    std::shared_ptr<const fading> d_model;
    size_t d_links;
    std::vector<float> d_gains;
    std::vector<int> d_delays;
};

} // namespace

std::shared_ptr<const fading> with_users(std::shared_ptr<const fading> model,
                                         const channel_plan& plan)
{
    if (plan.settings.user_power_db == 0 && plan.settings.user_delay == 0)
        return model;
    auto uneven = std::make_shared<uneven_users>(std::move(model), plan);
    if (plan.shape.links() * uneven->taps() > max_total_taps)
        refuse("with user_delay, taps times both antenna counts is over the limit of ",
               max_total_taps);
    return uneven;
}

user_oscillators::user_oscillators(const channel_plan& plan, int most_values)
    : d_plan(plan), d_values(plan.users > 1 ? plan.shape.tx : 0, lane_values<cfloat>(most_values)),
      d_pointers(d_values.size()), d_phases(lane_values<float>(most_values)),
      d_turns(d_phases.size())
{
}

const cfloat* const* user_oscillators::turn_samples(const cfloat* const* in, int count)
{
    const cfloat* const* out = turn(in, count, 1, d_plan.fft);
    d_time += count;
    return out;
}

const cfloat* const* user_oscillators::turn_slot(const cfloat* const* in, int count)
{
    const cfloat* const* out = turn(in, count, 0, 1);
    ++d_time;
    return out;
}

const cfloat* const* user_oscillators::turn(const cfloat* const* in, int count, int64_t step,
                                            double period)
{
    if (in == nullptr || d_plan.settings.user_cfo == 0)
        return in;
    for (int m = 0; m < d_plan.shape.tx; ++m) {
        if (m % (d_plan.shape.tx / d_plan.users) == 0) {
            const double rate = d_plan.settings.user_cfo * (2 * rank_of(d_plan, m) - 1) / period;
            for (int i = 0; i < count; ++i) {
                const double cycles = rate * double(d_time + i * step);
                d_phases[i] = float(2 * pi * (cycles - double(int64_t(cycles))));
            }
            kernels::unit_phasors(d_phases.data(), count, d_turns.data());
        }
        d_pointers[m] = in[m] != nullptr ? d_values[m].data() : nullptr;
        if (in[m] != nullptr)
            kernels::mix(in[m], 0, d_turns.data(), 1, count, d_values[m].data());
    }
    return d_pointers.data();
}

} // namespace gr::diffmimo
