// SPDX-License-Identifier: GPL-3.0-or-later
// Our FFT of 64 points against FFTW at its best: planned by trials, with many transforms in a call.
#include "kernels/fft64.h"
#include "kernels/targets.h"

#include <benchmark/benchmark.h>
#include <fftw3.h>

namespace gr::diffmimo
{
namespace
{

constexpr int fft_points = 64;

void fft64_ours(benchmark::State& state)
{
    kernels::apply_target_from_environment();
    const aligned_vector<cfloat> in(state.range(0) * fft_points, {1, -2});
    aligned_vector<cfloat> out(in.size());
    if (!kernels::fft64(in.data(), false, out.data()))
        state.SkipWithError("this SIMD target uses FFTW");
    while (state.KeepRunning()) {
        for (size_t first = 0; first < in.size(); first += fft_points)
            kernels::fft64(&in[first], false, &out[first]);
    }
    state.SetItemsProcessed(state.iterations() * state.range(0));
}

void fft64_fftw(benchmark::State& state)
{
    aligned_vector<cfloat> in(state.range(0) * fft_points);
    aligned_vector<cfloat> out(in.size());
    fftwf_plan plan = fftwf_plan_many_dft(1, &fft_points, int(state.range(0)),
                                          reinterpret_cast<fftwf_complex*>(in.data()), nullptr, 1,
                                          fft_points, reinterpret_cast<fftwf_complex*>(out.data()),
                                          nullptr, 1, fft_points, FFTW_FORWARD, FFTW_PATIENT);
    std::fill(in.begin(), in.end(), cfloat(1, -2));
    while (state.KeepRunning())
        fftwf_execute(plan);
    fftwf_destroy_plan(plan);
    state.SetItemsProcessed(state.iterations() * state.range(0));
}

// The antennas of a 4x4 slot, and its links.
BENCHMARK(fft64_ours)->Arg(4)->Arg(16);
BENCHMARK(fft64_fftw)->Arg(4)->Arg(16);

} // namespace
} // namespace gr::diffmimo
