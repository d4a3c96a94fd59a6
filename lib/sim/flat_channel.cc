// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading_process.h"
#include "channel/oscillator.h"
#include "channel/users.h"
#include "kernels/fading.h"
#include "sim/slot_channel.h"

namespace gr::diffmimo
{

namespace
{

class flat_channel : public slot_channel
{
public:
    explicit flat_channel(const simulation_plan& plan)
        : d_plan(plan.channel), d_lanes(plan.lanes),
          d_noise_variance(float(d_plan.noise_variance())), d_fading(d_plan, d_lanes),
          d_oscillator(d_plan, 1, 1, 1), d_users(d_plan, d_lanes),
          d_gains(d_lanes, d_plan.shape.rx, d_plan.shape.tx)
    {
    }

    void restart(uint64_t batch) override
    {
        d_fading.restart(batch);
        d_oscillator.restart(batch);
        d_users.restart();
        d_noise = random_source(d_plan.settings.seed, batch, purpose::noise);
        d_slot = 0;
        load_knot();
    }

    void pass(const cfloat* const* sent, cfloat* const* received) override
    {
        const double knots = double(d_slot++) * d_fading.knots_per_slot();
        if (d_fading.move_to(int64_t(knots)))
            load_knot();
        d_ramp = float(knots - double(d_fading.knot()));
        const cfloat* turn = d_oscillator.next(1);
        d_turn = turn != nullptr ? *turn : 1;
        sent = d_users.turn_slot(sent, d_lanes);

        for (int n = 0; n < d_plan.shape.rx; ++n)
            d_noise.fill_normals(received[n], d_lanes, d_noise_variance);
        kernels::add_flat_paths(d_gains, sent, d_turn, received);
        if (d_slopes)
            kernels::add_flat_paths(*d_slopes, sent, d_turn * d_ramp, received);
    }

    const lane_matrix& truth() override
    {
        if (!d_slopes && d_turn == cfloat(1))
            return d_gains;
        d_truth = d_gains;
        if (d_slopes)
            d_truth->add(*d_slopes, d_ramp);
        d_truth->turn(d_turn);
        return *d_truth;
    }

private:
    void load_knot()
    {
        to_lanes(d_fading.responses(), d_gains);
        if (d_fading.slopes() == nullptr)
            return;
        if (!d_slopes)
            d_slopes = d_gains;
        to_lanes(d_fading.slopes(), *d_slopes);
    }

    void to_lanes(const cfloat* values, lane_matrix& lanes) const
    {
        for (int lane = 0; lane < d_lanes; ++lane) {
            for (int n = 0; n < d_plan.shape.rx; ++n) {
                for (int m = 0; m < d_plan.shape.tx; ++m)
                    lanes.set(lane, n, m, *values++);
            }
        }
    }

    const channel_plan& d_plan;
    int d_lanes;
    float d_noise_variance;
    fading_process d_fading;
    oscillator d_oscillator;
    user_oscillators d_users;
    random_source d_noise;
    lane_matrix d_gains;
    std::optional<lane_matrix> d_slopes;
    std::optional<lane_matrix> d_truth;
    int64_t d_slot = 0;
    float d_ramp = 0;
    cfloat d_turn = 1;
};

} // namespace

std::unique_ptr<slot_channel> make_flat_channel(const simulation_plan& plan)
{
    return std::make_unique<flat_channel>(plan);
}

} // namespace gr::diffmimo
