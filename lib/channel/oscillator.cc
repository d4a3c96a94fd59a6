// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"

#include "kernels/fading.h"

namespace gr::diffmimo
{

oscillator::oscillator(const channel_plan& plan, int ticks_per_period, int ticks_per_slot,
                       int most_ticks)
    : d_plan(plan), d_period(ticks_per_period),
      d_word_ticks(int64_t{ticks_per_slot} * plan.word_slots),
      d_values(size_t(tiles_for(most_ticks)) * tile_lanes), d_phases(d_values.size())
{
}

void oscillator::restart(uint64_t index)
{
    d_steps = random_source(d_plan.settings.seed, index, purpose::oscillator);
    d_noise = random_source(d_plan.settings.seed, index, purpose::phase_noise);
    d_cycles = 0;
    forget_drift();
}

void oscillator::forget_drift()
{
    d_drift = 0;
    d_tick_in_word = 0;
}

const cfloat* oscillator::next(int count)
{
    const channel_settings& settings = d_plan.settings;
    if (d_cycles == 0 && settings.cfo_spacings == 0 && settings.cfo_drift == 0 &&
        settings.phase_noise == 0)
        return nullptr;
    // A linewidth B makes the phase wander by a variance of 2 pi B in unit time. The real part of
    // a circular value has half its variance.
    std::fill_n(d_values.begin(), count, cfloat());
    if (settings.phase_noise > 0)
        d_noise.add_normals(d_values.data(), count, float(settings.phase_noise / (pi * d_period)));
    double step = (settings.cfo_spacings + d_drift) / d_period;
    for (int i = 0; i < count; ++i) {
        d_phases[i] = float(2 * pi * d_cycles);
        d_cycles += step + d_values[i].real();
        if (std::abs(d_cycles) > 1)
            d_cycles -= std::trunc(d_cycles);
        if (++d_tick_in_word == d_word_ticks) {
            d_tick_in_word = 0;
            d_drift += settings.cfo_drift * (d_steps.uniform() - 0.5);
            step = (settings.cfo_spacings + d_drift) / d_period;
        }
    }
    kernels::unit_phasors(d_phases.data(), count, d_values.data());
    return d_values.data();
}

} // namespace gr::diffmimo
