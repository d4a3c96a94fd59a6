// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <string>

namespace gr::diffmimo
{

/// How a complex sample is stored. Full scale of an integer stands for 1.
struct sample_format {
    const char* name; ///< SigMF's
    size_t bytes;

    /// Between `count` samples in a row, and stored ones that are `stride` bytes apart.
    void (*decode)(const char* stored, size_t stride, size_t count, gr_complex* samples);
    void (*encode)(const gr_complex* samples, size_t count, char* stored, size_t stride);
};

/// Refuses a name that is not one of SigMF's complex types.
const sample_format& find_sample_format(const std::string& name);

} // namespace gr::diffmimo
