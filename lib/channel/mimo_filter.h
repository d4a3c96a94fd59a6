// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading.h"
#include "channel/split_buffer.h"

namespace gr::diffmimo
{

/// Convolves M streams with the impulse responses of all links, and adds them up to N streams.
/// Responses are [rx][tx][tap]. Call load(), filter() for each run of samples in turn, and
/// finish().
class mimo_filter
{
public:
    mimo_filter(const channel_shape& shape, int taps, int most_samples);

    /// Forgets all that has been sent.
    void clear();

    /// Lets the echoes of all that has been sent die away through these responses.
    void ring_out(const cfloat* responses);

    /// Null `in` stands for zeros.
    void load(const cfloat* const* in, int count);

    /// Sample first + i meets responses + ramp[i] slopes. `slopes` may be null.
    void filter(const cfloat* responses, const cfloat* slopes, const float* ramp, int first,
                int count, std::vector<split_buffer>& out);

    void finish(int count, std::vector<split_buffer>& out);

private:
    void add_links(const cfloat* responses, size_t rx_antenna, int first, int count,
                   kernels::split_samples out);

    int d_memory;
    std::vector<split_buffer> d_in;
    std::vector<split_buffer> d_echoes;
    split_buffer d_sloped;
};

} // namespace gr::diffmimo
