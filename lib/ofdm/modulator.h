// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft.h"
#include "ofdm/burst_format.h"

namespace gr::diffmimo
{

/// From carriers to samples, whose parts stay within full scale, -1 to 1.
class modulator
{
public:
    /// `format` must outlive the modulator.
    explicit modulator(const burst_format& format);

    /// Writes the samples of the preamble and the header for every antenna.
    void write_lead(const burst_header& header, cfloat* const* antennas);

    /// Writes one slot of one antenna, prefix included.
    void write_slot(const cfloat* carriers, cfloat* samples);

    /// The same without the short cut for an antenna that has few carriers or none.
    void write_by_fft(const cfloat* carriers, cfloat* samples);

private:
    const burst_format& d_format;
    float d_amplitude;
    fft d_fft;
    std::vector<cfloat> d_lead;
    std::vector<cfloat> d_share;
    aligned_vector<cfloat> d_tones; ///< empty if they would not stay in the cache
};

} // namespace gr::diffmimo
