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

random_source::random_source(uint64_t seed, uint64_t realisation, purpose use, int antenna)
{
    uint64_t counter = seed;
    for (const uint64_t part : {realisation, uint64_t(use) + antenna, uint64_t{0}})
        counter = split_mix(counter) + part;
    for (uint32_t& word : d_state)
        word = uint32_t(split_mix(counter) >> 32);
}

void random_source::add_normals(cfloat* values, size_t count, float variance)
{
    const float deviation = std::sqrt(variance / 2);
    while (count > 0) {
        if (d_normals_used == batch) {
            kernels::random_normals(d_state, batch / tile_lanes, 1,
                                    reinterpret_cast<float*>(d_normals.data()));
            d_normals_used = 0;
        }
        const size_t run = std::min(count, batch - d_normals_used);
        const cfloat* normals = &d_normals[d_normals_used];
        for (size_t i = 0; i < run; ++i)
            values[i] += deviation * normals[i];
        d_normals_used += run;
        values += run;
        count -= run;
    }
}

void random_source::fill_normals(cfloat* values, size_t count, float variance)
{
    kernels::random_normals(d_state, count / tile_lanes, std::sqrt(variance / 2),
                            reinterpret_cast<float*>(values));
}

void random_source::integers(uint32_t* values, size_t count)
{
    while (count > 0) {
        if (d_integers_used == batch) {
            kernels::random_integers(d_state, batch / tile_lanes, d_integers.data());
            d_integers_used = 0;
        }
        const size_t run = std::min(count, batch - d_integers_used);
        values = std::copy_n(&d_integers[d_integers_used], run, values);
        d_integers_used += run;
        count -= run;
    }
}

double random_source::uniform()
{
    uint32_t value = 0;
    integers(&value, 1);
    return value * 0x1p-32;
}

} // namespace gr::diffmimo
