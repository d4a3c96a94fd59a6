// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interference.h"

#include "kernels/fading.h"

namespace gr::diffmimo
{

interference::interference(const channel_plan& plan, double signal_power, int most_samples)
    : d_plan(plan), d_phases(lane_values<float>(most_samples)), d_tone(d_phases.size())
{
    for (const disturbance& each : plan.disturbances) {
        const double reference = each.kind == disturbance_kind::step ? 1 : signal_power;
        d_sources.push_back(
            {each, float(std::sqrt(reference) * std::pow(10, each.level_db / 20)), {}, {}});
    }
}

void interference::restart(uint64_t index)
{
    d_time = 0;
    d_skipped = 0;
    d_burst_start = 0;
    int sequence = 0;
    for (source& each : d_sources) {
        each.noise.clear();
        each.gains.clear();
        for (int n = 0; n < each.is.antennas; ++n) {
            random_source random(d_plan.settings.seed, index, purpose::interference, sequence++);
            if (each.is.kind == disturbance_kind::pulse)
                each.noise.push_back(random);
            if (each.is.kind != disturbance_kind::tone)
                continue;
            each.gains.push_back(std::polar(each.amplitude, float(2 * pi * random.uniform())));
            each.wander_phase = 2 * pi * random.uniform();
        }
    }
}

void interference::apply(cfloat* const* samples, int count)
{
    for (source& each : d_sources) {
        const disturbance& is = each.is;
        for (int first = 0; first < count;) {
            int64_t since =
                d_time + first + (is.in_each_burst ? -d_burst_start : d_skipped) - is.start;
            if (since > 0)
                since %= is.period;
            const bool on = since >= 0 && since < is.length;
            const int64_t next_edge = since < 0 ? 0 : (on ? is.length : is.period);
            const auto run = int(std::min<int64_t>(next_edge - since, count - first));
            if (on)
                strike(each, samples, first, run);
            first += run;
        }
    }
    d_time += count;
}

void interference::strike(source& from, cfloat* const* samples, int first, int count)
{
    if (from.is.kind == disturbance_kind::tone)
        make_tone(from, d_time + first, count);
    for (int n = 0; n < from.is.antennas; ++n) {
        cfloat* struck = samples[from.is.first_antenna + n] + first;
        switch (from.is.kind) {
        case disturbance_kind::pulse:
            from.noise[n].add_normals(struck, count, from.amplitude * from.amplitude);
            break;
        case disturbance_kind::tone:
            for (int i = 0; i < count; ++i)
                struck[i] += from.gains[n] * d_tone[i];
            break;
        case disturbance_kind::step:
            for (int i = 0; i < count; ++i)
                struck[i] *= from.amplitude;
            break;
        }
    }
}

/// The frequency freq + wander cos(w t + phase) is in spacings, so the tone has turned through
/// (freq t + wander sin(w t + phase) / w) / fft cycles by sample t.
void interference::make_tone(const source& tone, int64_t time, int count)
{
    const double rate = 2 * pi / tone.is.wander_period;
    for (int i = 0; i < count; ++i) {
        const auto now = double(time + i);
        double cycles = tone.is.freq * now;
        if (tone.is.wander > 0)
            cycles += tone.is.wander * std::sin(rate * now + tone.wander_phase) / rate;
        cycles /= d_plan.fft;
        d_phases[i] = float(2 * pi * (cycles - std::trunc(cycles)));
    }
    kernels::unit_phasors(d_phases.data(), count, d_tone.data());
}

} // namespace gr::diffmimo
