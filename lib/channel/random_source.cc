// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/random_source.h"

namespace gr::diffmimo
{

namespace
{

/// SplitMix64, from Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators".
uint64_t split_mix(uint64_t& counter)
{
    uint64_t value = counter += 0x9e3779b97f4a7c15;
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
}

} // namespace

random_source::random_source(uint64_t seed, uint64_t stream) : d_normals(batch)
{
    uint64_t counter = split_mix(seed) + stream;
    counter = split_mix(counter);
    for (uint32_t& word : d_state)
        word = uint32_t(split_mix(counter) >> 32);
}

void random_source::add_normals(cfloat* values, size_t count, float variance)
{
    const float deviation = std::sqrt(variance / 2);
    while (count > 0) {
        if (d_used == batch) {
            kernels::random_normals(d_state, batch / tile_lanes, 1,
                                    reinterpret_cast<float*>(d_normals.data()));
            d_used = 0;
        }
        const size_t run = std::min(count, batch - d_used);
        const cfloat* normals = &d_normals[d_used];
        for (size_t i = 0; i < run; ++i)
            values[i] += deviation * normals[i];
        d_used += run;
        values += run;
        count -= run;
    }
}

} // namespace gr::diffmimo
