// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/clock_offset.h"

#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::diffmimo
{

namespace
{

constexpr int bank_taps = 2 * clock_offset::lookahead;
constexpr int phase_bits = 10;
constexpr int bank_phases = 1 << phase_bits;
constexpr int fraction_bits = 44;
constexpr int64_t one_sample = int64_t{1} << fraction_bits;

/// Half a phase is added to every position, so that cutting it off rounds to the nearest.
constexpr int64_t rounding = one_sample / bank_phases / 2;

std::vector<cfloat> design_bank()
{
    constexpr double beta = 5.6;
    const auto bessel = [](double x) { return boost::math::cyl_bessel_i(0, x); };
    std::vector<cfloat> bank;
    for (int phase = 0; phase < bank_phases; ++phase) {
        for (int tap = 0; tap < bank_taps; ++tap) {
            const double time = tap - clock_offset::lookahead + double(phase) / bank_phases;
            const double edge = time / clock_offset::lookahead;
            const double window = bessel(beta * std::sqrt(1 - edge * edge)) / bessel(beta);
            bank.emplace_back(float(boost::math::sinc_pi(pi * time) * window));
        }
    }
    return bank;
}

} // namespace

clock_offset::clock_offset(int antennas, double ppm, int most_samples)
    : d_bank(design_bank()), d_in(antennas, split_buffer(bank_taps + most_samples)),
      d_step(std::llround(double(one_sample) / (1 + ppm / 1e6)))
{
    restart();
}

void clock_offset::restart()
{
    d_position = lookahead * one_sample + rounding;
    for (split_buffer& samples : d_in)
        samples.clear(0, bank_taps);
}

int clock_offset::resample(std::vector<split_buffer>& streams, int count)
{
    for (size_t n = 0; n < streams.size(); ++n)
        d_in[n].copy_from(streams[n].at(0), count, bank_taps);
    const auto phase_of = [](int64_t position) { return position >> (fraction_bits - phase_bits); };
    int made = 0;
    while (d_position < count * one_sample) {
        // The phase creeps, so one filter serves a whole run of outputs.
        const int64_t first = phase_of(d_position);
        int run = 0;
        for (; d_position < count * one_sample &&
               phase_of(d_position) == first + int64_t{run} * bank_phases;
             ++run)
            d_position += d_step;
        for (size_t n = 0; n < streams.size(); ++n) {
            streams[n].clear(made, run + kernels::fir_overrun);
            kernels::fir_add(d_in[n].at(bank_taps + int(first / bank_phases)),
                             &d_bank[first % bank_phases * bank_taps], bank_taps, run,
                             streams[n].at(made));
        }
        made += run;
    }
    d_position -= count * one_sample;
    for (split_buffer& samples : d_in)
        samples.copy_from(samples.at(count), bank_taps, 0);
    return made;
}

} // namespace gr::diffmimo
