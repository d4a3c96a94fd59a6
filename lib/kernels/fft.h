// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

struct fftwf_plan_s;

namespace gr::diffmimo
{

/// An unscaled FFT with its own buffers. It is planned without timing trials, so that it starts at
/// once and rounds the same way in every run.
class fft
{
public:
    enum class direction { forward, inverse };

    fft(int length, direction way);
    ~fft();
    fft(const fft&) = delete;
    fft& operator=(const fft&) = delete;

    /// Keeps its content across calls to run().
    cfloat* input() { return d_input.data(); }

    const cfloat* run();

private:
    aligned_vector<cfloat> d_input;
    aligned_vector<cfloat> d_output;
    direction d_way;
    fftwf_plan_s* d_plan;
};

} // namespace gr::diffmimo
