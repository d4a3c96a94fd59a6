// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/samples.h"

namespace gr::diffmimo
{

constexpr int max_rx_antennas = 1024;

/// In place of one antenna's number.
constexpr int all_antennas = -1;

/// The newest samples of every antenna, found by their index in the stream. Before the stream's
/// start there are zeros, and values that are not finite are stored as zeros.
class sample_history
{
public:
    /// At least `memory` samples from before an append() stay readable after it.
    sample_history(int antennas, int memory)
        : d_memory(memory), d_first(-memory),
          d_samples(antennas,
                    aligned_vector<cfloat>(size_t{3} * memory + size_t{2} * most_appended))
    {
    }

    static constexpr int most_appended = 2048;

    int antennas() const { return int(d_samples.size()); }
    int64_t end() const { return d_end; }
    const cfloat* at(int antenna, int64_t index) const
    {
        return d_samples[antenna].data() + (index - d_first);
    }
    cfloat* at(int antenna, int64_t index) { return d_samples[antenna].data() + (index - d_first); }

    /// Null `antennas` appends zeros.
    void append(const cfloat* const* antennas, int count)
    {
        if (d_end - d_first + count > int64_t(d_samples[0].size())) {
            for (auto& samples : d_samples)
                std::copy_n(&samples[d_end - d_first - d_memory], d_memory, samples.data());
            d_first = d_end - d_memory;
        }
        for (size_t n = 0; n < d_samples.size(); ++n) {
            cfloat* place = d_samples[n].data() + (d_end - d_first);
            if (antennas != nullptr)
                kernels::copy_finite(antennas[n], count, place);
            else
                std::fill_n(place, count, cfloat());
        }
        d_end += count;
    }

private:
    int d_memory;
    int64_t d_first;
    int64_t d_end = 0;
    std::vector<aligned_vector<cfloat>> d_samples;
};

} // namespace gr::diffmimo
