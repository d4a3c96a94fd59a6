// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fir.h"

namespace gr::diffmimo
{

/// One stream's samples in the layout that the FIR kernel needs, with room for its overrun.
class split_buffer
{
public:
    explicit split_buffer(int capacity) : d_real(capacity + kernels::fir_overrun), d_imag(d_real) {}

    kernels::split_samples at(int index) { return {&d_real[index], &d_imag[index]}; }

    void clear(int first, int count)
    {
        std::fill_n(&d_real[first], count, 0.0F);
        std::fill_n(&d_imag[first], count, 0.0F);
    }

    /// Copies forward, so the source may be a later part of this buffer.
    void copy_from(kernels::split_samples source, int count, int first)
    {
        std::copy_n(source.real, count, &d_real[first]);
        std::copy_n(source.imag, count, &d_imag[first]);
    }

    void write(const cfloat* samples, int count, int first)
    {
        for (int i = 0; i < count; ++i) {
            d_real[first + i] = samples[i].real();
            d_imag[first + i] = samples[i].imag();
        }
    }

    void read(cfloat* samples, int count) const
    {
        for (int i = 0; i < count; ++i)
            samples[i] = {d_real[i], d_imag[i]};
    }

private:
    aligned_vector<float> d_real;
    aligned_vector<float> d_imag;
};

} // namespace gr::diffmimo
