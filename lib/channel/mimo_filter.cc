// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/mimo_filter.h"

namespace gr::diffmimo
{

mimo_filter::mimo_filter(const channel_shape& shape, int taps, int most_samples)
    : d_memory(taps - 1), d_in(shape.tx, split_buffer(2 * d_memory + most_samples)),
      d_echoes(shape.rx, split_buffer(d_memory)), d_sloped(most_samples)
{
}

void mimo_filter::clear()
{
    for (auto* buffers : {&d_in, &d_echoes}) {
        for (split_buffer& samples : *buffers)
            samples.clear(0, d_memory);
    }
}

void mimo_filter::add_links(const cfloat* responses, size_t rx_antenna, int first, int count,
                            kernels::split_samples out)
{
    const int taps = d_memory + 1;
    responses += rx_antenna * d_in.size() * taps;
    for (split_buffer& in : d_in) {
        kernels::fir_add(in.at(d_memory + first), responses, taps, count, out);
        responses += taps;
    }
}

void mimo_filter::ring_out(const cfloat* responses)
{
    for (split_buffer& in : d_in)
        in.clear(d_memory, d_memory);
    for (size_t n = 0; n < d_echoes.size(); ++n)
        add_links(responses, n, 0, d_memory, d_echoes[n].at(0));
    for (split_buffer& in : d_in)
        in.clear(0, d_memory);
}

void mimo_filter::load(const cfloat* const* in, int count)
{
    for (size_t m = 0; m < d_in.size(); ++m) {
        if (in != nullptr)
            d_in[m].write(in[m], count, d_memory);
        else
            d_in[m].clear(d_memory, count);
    }
}

void mimo_filter::filter(const cfloat* responses, const cfloat* slopes, const float* ramp,
                         int first, int count, std::vector<split_buffer>& out)
{
    for (size_t n = 0; n < out.size(); ++n) {
        out[n].clear(first, count + kernels::fir_overrun);
        const kernels::split_samples sum = out[n].at(first);
        add_links(responses, n, first, count, sum);
        if (slopes == nullptr)
            continue;
        d_sloped.clear(0, count + kernels::fir_overrun);
        const kernels::split_samples sloped = d_sloped.at(0);
        add_links(slopes, n, first, count, sloped);
        for (int i = 0; i < count; ++i) {
            sum.real[i] += ramp[i] * sloped.real[i];
            sum.imag[i] += ramp[i] * sloped.imag[i];
        }
    }
}

void mimo_filter::finish(int count, std::vector<split_buffer>& out)
{
    const int due = std::min(count, d_memory);
    for (size_t n = 0; n < out.size(); ++n) {
        const kernels::split_samples echo = d_echoes[n].at(0);
        const kernels::split_samples sum = out[n].at(0);
        for (int i = 0; i < due; ++i) {
            sum.real[i] += echo.real[i];
            sum.imag[i] += echo.imag[i];
        }
        d_echoes[n].copy_from(echo + due, d_memory - due, 0);
        d_echoes[n].clear(d_memory - due, due);
    }
    for (split_buffer& samples : d_in)
        samples.copy_from(samples.at(count), d_memory, 0);
}

} // namespace gr::diffmimo
