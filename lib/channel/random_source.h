// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random.h"

namespace gr::diffmimo
{

/// What random numbers are for. The noise of receive antenna n is `noise` + n.
enum class purpose : unsigned {
    fading,
    oscillator,
    phase_noise,
    data,
    knowledge,
    noise,
    interference = 1 << 16
};

/// Seeded random numbers. A sequence does not depend on how many are taken at a time.
class random_source
{
public:
    /// Every combination of the arguments gives an independent sequence.
    explicit random_source(uint64_t seed = 0, uint64_t realisation = 0,
                           purpose use = purpose::fading, int antenna = 0);

    /// Adds circular normal values of this variance.
    void add_normals(cfloat* values, size_t count, float variance);

    /// Writes them instead. It is faster, but takes whole tiles only.
    void fill_normals(cfloat* values, size_t count, float variance);

    void integers(uint32_t* values, size_t count);

    /// From 0 up to 1.
    double uniform();

private:
    static constexpr size_t batch = 256;

    alignas(64) kernels::random_state d_state{};
    alignas(64) std::array<cfloat, batch> d_normals;
    alignas(64) std::array<uint32_t, batch> d_integers{};
    size_t d_normals_used = batch;
    size_t d_integers_used = batch;
};

} // namespace gr::diffmimo
