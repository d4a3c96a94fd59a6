// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/air_channel.h"

#include "kernels/samples.h"

#include <limits>

namespace gr::diffmimo
{

namespace
{

constexpr double most_ppm = 1000;
constexpr int most_out = air_channel::most_samples + 3;
constexpr int oscillator_samples = 256;

/// Streams of the seed below this one are the antennas' noise.
constexpr uint64_t first_fading_stream = 1 << 16;

const channel_settings& checked(const channel_settings& settings, int fft)
{
    require_range("snr_db", settings.snr_db, -100.0, std::numeric_limits<double>::infinity());
    require_range("cfo_spacings", settings.cfo_spacings, -fft / 2.0, fft / 2.0);
    require_range("sfo_ppm", settings.sfo_ppm, -most_ppm, most_ppm);
    return settings;
}

} // namespace

air_channel::air_channel(const burst_format& format, int rx_antennas,
                         const channel_settings& settings)
    : d_settings(checked(settings, format.map().fft())),
      d_fading(make_fading(settings.model, {rx_antennas, format.tx_antennas()})),
      d_filter({rx_antennas, format.tx_antennas()}, d_fading->taps(), most_samples),
      d_cycles_per_sample(settings.cfo_spacings / format.map().fft()),
      // The FFT gains fft^2 on a carrier's power and only fft on the noise.
      d_noise_variance(float(format.map().fft() * std::pow(format.carrier_amplitude(), 2) *
                             std::pow(10, -settings.snr_db / 10))),
      d_streams(rx_antennas, split_buffer(most_out)), d_unturned(most_out)
{
    if (settings.sfo_ppm != 0)
        d_clock.emplace(rx_antennas, settings.sfo_ppm, most_samples);
    for (int i = 0; i < oscillator_samples; ++i)
        d_oscillator.emplace_back(std::polar(1.0, 2 * pi * d_cycles_per_sample * i));
    for (int n = 0; n < rx_antennas; ++n)
        d_noise.emplace_back(settings.seed, n);
    draw(0);
}

void air_channel::draw(uint64_t index)
{
    random_source random(d_settings.seed, first_fading_stream + index);
    d_fading->draw(index, random, d_filter.responses());
}

void air_channel::start_burst()
{
    d_filter.ring_out();
    draw(d_bursts++);
}

int air_channel::flush_samples() const
{
    return d_fading->taps() - 1 + (d_clock ? clock_offset::lookahead : 0);
}

int air_channel::write(const cfloat* const* in, int count)
{
    d_filter.filter(in, count, d_streams);
    d_count = d_clock ? d_clock->resample(d_streams, count) : count;
    return d_count;
}

void air_channel::turn(const cfloat* in, cfloat* out) const
{
    for (int done = 0; done < d_count;) {
        const int offset = int((d_time + done) % oscillator_samples);
        const int run = std::min(d_count - done, oscillator_samples - offset);
        const double cycles = std::fmod(d_cycles_per_sample * double(d_time + done - offset), 1.0);
        kernels::mix(in + done, 0, &d_oscillator[offset], std::polar(1.0F, float(2 * pi * cycles)),
                     run, out + done);
        done += run;
    }
}

void air_channel::read(cfloat* const* out)
{
    for (size_t n = 0; n < d_streams.size(); ++n) {
        d_streams[n].read(d_unturned.data(), d_count);
        turn(d_unturned.data(), out[n]);
        if (d_noise_variance > 0)
            d_noise[n].add_normals(out[n], d_count, d_noise_variance);
    }
    d_time += d_count;
}

} // namespace gr::diffmimo
