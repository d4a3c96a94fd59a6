// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/mimo_filter.h"

namespace gr::diffmimo
{

mimo_filter::mimo_filter(antenna_counts antennas, int taps, int most_samples)
    : d_memory(taps - 1), d_responses(antennas.links() * taps),
      d_in(antennas.tx, split_buffer(2 * d_memory + most_samples)),
      d_echoes(antennas.rx, split_buffer(d_memory))
{
}

void mimo_filter::add_links(int rx_antenna, int count, kernels::split_samples out)
{
    const int taps = d_memory + 1;
    const cfloat* response = &d_responses[rx_antenna * d_in.size() * taps];
    for (split_buffer& in : d_in) {
        kernels::fir_add(in.at(d_memory), response, taps, count, out);
        response += taps;
    }
}

void mimo_filter::ring_out()
{
    for (split_buffer& in : d_in)
        in.clear(d_memory, d_memory);
    for (size_t n = 0; n < d_echoes.size(); ++n)
        add_links(int(n), d_memory, d_echoes[n].at(0));
    for (split_buffer& in : d_in)
        in.clear(0, d_memory);
}

void mimo_filter::filter(const cfloat* const* in, int count, std::vector<split_buffer>& out)
{
    for (size_t m = 0; m < d_in.size(); ++m) {
        if (in != nullptr)
            d_in[m].write(in[m], count, d_memory);
        else
            d_in[m].clear(d_memory, count);
    }
    const int echoes = std::min(count, d_memory);
    for (size_t n = 0; n < out.size(); ++n) {
        out[n].clear(0, count + kernels::fir_overrun);
        out[n].copy_from(d_echoes[n].at(0), echoes, 0);
        d_echoes[n].copy_from(d_echoes[n].at(echoes), d_memory - echoes, 0);
        d_echoes[n].clear(d_memory - echoes, echoes);
        add_links(int(n), count, out[n].at(0));
    }
    for (split_buffer& samples : d_in)
        samples.copy_from(samples.at(count), d_memory, 0);
}

} // namespace gr::diffmimo
