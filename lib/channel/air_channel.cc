// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/air_channel.h"

#include "channel/front_end.h"
#include "kernels/samples.h"

namespace gr::diffmimo
{

/// The most that a fast clock makes of one write.
constexpr int most_out = air_channel::most_samples + 3;

air_channel::air_channel(channel_plan plan, const burst_format& format)
    : d_plan(std::move(plan)),
      // The FFT gains fft^2 on a carrier's power and only fft on the noise.
      d_carrier_power(d_plan.fft * std::pow(format.carrier_amplitude(), 2)), d_fading(d_plan, 1),
      d_filter(d_plan.shape, d_plan.model->taps(), most_samples),
      d_oscillator(d_plan, d_plan.fft, d_plan.shape.slot_samples, most_out),
      d_users(d_plan, most_samples),
      d_interference(d_plan, gain() * d_carrier_power * format.map().carriers() / d_plan.fft,
                     most_out),
      d_noise(d_plan.shape.rx), d_streams(d_plan.shape.rx, split_buffer(most_out)),
      d_ramp(most_samples), d_unturned(most_out)
{
    if (settings().sfo_ppm != 0)
        d_clock.emplace(d_plan.shape.rx, settings().sfo_ppm, most_samples);
    restart(0);
}

void air_channel::restart(uint64_t index)
{
    d_filter.clear();
    if (d_clock)
        d_clock->restart();
    d_oscillator.restart(index);
    d_users.restart();
    d_interference.restart(index);
    for (int n = 0; n < d_plan.shape.rx; ++n)
        d_noise[n] = random_source(settings().seed, index, purpose::noise, n);
    d_next_realisation = index;
    draw_fading(index);
}

void air_channel::draw_fading(uint64_t index)
{
    d_fading.restart(index);
    d_knots_per_slot = d_fading.knots_per_slot();
    d_first_knot = 0;
    d_time = 0;
}

void air_channel::start_burst()
{
    mark_burst();
    d_oscillator.forget_drift();
    if (moves())
        return;
    d_filter.ring_out(d_fading.responses());
    draw_fading(d_next_realisation++);
}

void air_channel::change(const channel_settings& settings)
{
    d_plan.change(settings);
    d_first_knot = knots_at(d_time);
    d_time = 0;
    d_knots_per_slot = d_fading.knots_per_slot();
    if (settings.doppler > 0 && !moves())
        draw_fading(d_next_realisation++);
}

int air_channel::flush_samples() const
{
    return d_plan.model->taps() - 1 + (d_clock ? clock_offset::lookahead : 0);
}

double air_channel::knots_at(int64_t sample) const
{
    return d_first_knot + double(sample) * d_knots_per_slot / d_plan.shape.slot_samples;
}

int air_channel::write(const cfloat* const* in, int count)
{
    d_filter.load(d_users.turn_samples(in, count), count);
    for (int first = 0; first < count;) {
        d_fading.move_to(int64_t(knots_at(d_time)));
        int run = moves() || d_fading.slopes() != nullptr ? 0 : count;
        for (; first + run < count; ++run) {
            const double ramp = knots_at(d_time + run) - double(d_fading.knot());
            if (ramp >= 1)
                break;
            d_ramp[run] = float(ramp);
        }
        d_filter.filter(d_fading.responses(), d_fading.slopes(), d_ramp.data(), first, run,
                        d_streams);
        first += run;
        d_time += run;
    }
    d_filter.finish(count, d_streams);
    d_count = d_clock ? d_clock->resample(d_streams, count) : count;
    return d_count;
}

void air_channel::read(cfloat* const* out)
{
    const cfloat* turns = d_oscillator.next(d_count);
    const auto noise_variance = float(d_carrier_power * d_plan.noise_variance());
    for (size_t n = 0; n < d_streams.size(); ++n) {
        d_streams[n].read(turns != nullptr ? d_unturned.data() : out[n], d_count);
        if (turns != nullptr)
            kernels::mix(d_unturned.data(), 0, turns, 1, d_count, out[n]);
        if (noise_variance > 0)
            d_noise[n].add_normals(out[n], d_count, noise_variance);
    }
    d_interference.apply(out, d_count);
    for (size_t n = 0; n < d_streams.size(); ++n)
        apply_front_end(settings(), out[n], d_count);
}

void air_channel::true_responses(cfloat* responses)
{
    d_fading.move_to(int64_t(knots_at(d_time)));
    const auto ramp = float(knots_at(d_time) - double(d_fading.knot()));
    const cfloat* slopes = d_fading.slopes();
    for (size_t i = 0; i < d_plan.shape.links() * d_plan.model->taps(); ++i)
        responses[i] = d_fading.responses()[i] + (slopes != nullptr ? ramp * slopes[i] : cfloat());
}

} // namespace gr::diffmimo
