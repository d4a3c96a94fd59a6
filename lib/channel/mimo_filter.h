// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading.h"
#include "channel/split_buffer.h"

namespace gr::diffmimo
{

/// Convolves M streams with the impulse responses of all links, and adds them up to N streams.
class mimo_filter
{
public:
    mimo_filter(antenna_counts antennas, int taps, int most_samples);

    /// As [rx][tx][tap]. Call ring_out() before changing them.
    cfloat* responses() { return d_responses.data(); }

    /// Lets the echoes of all that has been sent die away through the present responses.
    void ring_out();

    /// Null `in` stands for zeros.
    void filter(const cfloat* const* in, int count, std::vector<split_buffer>& out);

private:
    void add_links(int rx_antenna, int count, kernels::split_samples out);

    int d_memory;
    std::vector<cfloat> d_responses;
    std::vector<split_buffer> d_in;
    std::vector<split_buffer> d_echoes;
};

} // namespace gr::diffmimo
