// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/clock_offset.h"
#include "channel/mimo_filter.h"
#include "ofdm/burst_format.h"

#include <gnuradio/diffmimo/channel_settings.h>

namespace gr::diffmimo
{

/// The channel in the time domain: fading, clock offset, frequency offset and noise. Its output
/// depends on the seed and the input, and not on how the input is cut.
class air_channel
{
public:
    /// Refuses settings that cannot work.
    air_channel(const burst_format& format, int rx_antennas, const channel_settings& settings);

    static constexpr int most_samples = 1024;

    /// The first burst meets the first realisation of the fading, and each later one the next.
    void start_burst();

    /// Takes 1 to `most_samples` samples of each antenna, or zeros if `in` is null. Returns how
    /// many came out, which must then be read.
    int write(const cfloat* const* in, int count);
    void read(cfloat* const* out);

    /// The zeros to write at the end of a stream, to bring the last echo out.
    int flush_samples() const;

private:
    void draw(uint64_t index);
    void turn(const cfloat* in, cfloat* out) const;

    channel_settings d_settings;
    std::unique_ptr<fading> d_fading;
    mimo_filter d_filter;
    std::optional<clock_offset> d_clock;
    double d_cycles_per_sample;
    float d_noise_variance;
    std::vector<cfloat> d_oscillator;
    std::vector<random_source> d_noise;
    std::vector<split_buffer> d_streams;
    std::vector<cfloat> d_unturned;
    uint64_t d_bursts = 0;
    int64_t d_time = 0;
    int d_count = 0;
};

} // namespace gr::diffmimo
