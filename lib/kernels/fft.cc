// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft.h"

#include "kernels/fft64.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>
#include <hwy/highway.h>

// This folder is compiled once for each SIMD target.
#if HWY_ONCE

// Present only where GNU Radio was built with FFTW's threads.
#pragma weak fftwf_init_threads
#pragma weak fftwf_plan_with_nthreads

namespace gr::diffmimo
{

// FFTW's planner is not thread-safe, and other blocks in the process use it under this lock.
using planner = gr::fft::planner;

fft::fft(int length, direction way) : d_input(length), d_output(length), d_way(way)
{
    const std::lock_guard lock(planner::mutex());
    // The planner keeps the last FFT block's thread count, and would split even 64 points.
    if (&fftwf_init_threads != nullptr && fftwf_init_threads() != 0)
        fftwf_plan_with_nthreads(1);
    d_plan =
        fftwf_plan_dft_1d(length, reinterpret_cast<fftwf_complex*>(d_input.data()),
                          reinterpret_cast<fftwf_complex*>(d_output.data()),
                          way == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
}

fft::~fft()
{
    const std::lock_guard lock(planner::mutex());
    fftwf_destroy_plan(d_plan);
}

const cfloat* fft::run()
{
    // At the usual length our own kernel is faster than this plan; see bench/fft64.cc.
    if (d_input.size() != 64 ||
        !kernels::fft64(input(), d_way == direction::inverse, d_output.data()))
        fftwf_execute(d_plan);
    return d_output.data();
}

} // namespace gr::diffmimo
#endif
