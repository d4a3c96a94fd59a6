// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/slot_reader.h"

namespace gr::diffmimo
{

slot_reader::slot_reader(const carrier_map& map, const sample_history& samples,
                         const burst_lock& lock)
    : d_map(map), d_samples(samples), d_lock(lock), d_fft(map.fft(), fft::direction::forward),
      d_oscillator(map.fft()), d_slot_oscillator(d_oscillator), d_lower_turns(map.lower_carriers()),
      d_upper_turns(map.carriers() - map.lower_carriers())
{
    shift_window(0);
}

void slot_reader::retune()
{
    const auto step = std::polar(1.0, -2 * pi * d_lock.cfo_spacings / d_map.fft());
    std::complex<double> value = 1 / std::sqrt(d_map.fft());
    for (int t = 0; t < d_map.fft(); ++t) {
        d_oscillator.set(t, cfloat(value));
        value *= step;
    }
    if (d_shift != 0)
        shift_window(-d_shift);
}

void slot_reader::shift_window(int samples)
{
    d_shift += samples;
    const int lower = d_map.lower_carriers();
    for (int k = 0; k < d_map.carriers(); ++k)
        (k < lower ? d_lower_turns : d_upper_turns)
            .set(k < lower ? k : k - lower,
                 std::conj(d_map.chirp()[k] * d_map.root(int64_t{d_map.bins()[k]} * d_shift)));
}

void slot_reader::seek(int64_t slot)
{
    d_start = window(slot);
    const double cycles = d_lock.cfo_spacings * double(d_start - d_lock.window) / d_map.fft();
    kernels::turn_table(d_oscillator,
                        std::polar(1.0F, float(-2 * pi * (cycles - double(int64_t(cycles))))),
                        d_slot_oscillator);
}

const cfloat* slot_reader::read_bins(int antenna, const float* weights)
{
    kernels::mix_by(d_samples.at(antenna, d_start), d_lock.dc[antenna], d_slot_oscillator,
                    d_lock.gain[antenna], d_map.fft(), d_fft.input());
    cfloat* window = d_fft.input();
    for (int t = 0; weights != nullptr && t < d_map.fft(); ++t)
        window[t] *= weights[t];
    if (d_lock.inverted)
        std::transform(window, window + d_map.fft(), window, [](cfloat x) { return std::conj(x); });
    return d_fft.run();
}

void slot_reader::read_carriers(int antenna, float gain, cfloat* carriers, const float* weights)
{
    if (d_lock.gain[antenna] == 0) {
        std::fill_n(carriers, d_map.carriers(), cfloat());
        return;
    }
    const cfloat* bins = read_bins(antenna, weights);
    const int lower = d_map.lower_carriers();
    kernels::mix_by(bins + d_map.fft() - lower, 0, d_lower_turns, gain, lower, carriers);
    kernels::mix_by(bins + 1, 0, d_upper_turns, gain, d_map.carriers() - lower, carriers + lower);
}

} // namespace gr::diffmimo
