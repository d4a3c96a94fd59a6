// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo
{

/// The OFDM numerology, and where the data carriers lie: on both sides of an empty centre.
class carrier_map
{
public:
    /// Refuses sizes that cannot work.
    carrier_map(int fft, int cp, int carriers);

    int fft() const { return d_fft; }
    int cp() const { return d_cp; }
    int slot_samples() const { return d_fft + d_cp; }
    int carriers() const { return int(d_bins.size()); }

    /// Carriers under the centre; the rest are over it.
    int lower_carriers() const { return carriers() / 2; }

    /// Each carrier's frequency in spacings from the centre, rising.
    const std::vector<int>& bins() const { return d_bins; }

    /// A fixed phase for each carrier, exp(j pi k^2 / K). Without it a slot that is the same on
    /// all carriers would be an impulse.
    const std::vector<cfloat>& chirp() const { return d_chirp; }

    /// exp(j 2 pi turns / fft).
    cfloat root(int64_t turns) const { return d_roots[size_t((turns % d_fft + d_fft) % d_fft)]; }

private:
    int d_fft;
    int d_cp;
    std::vector<int> d_bins;
    std::vector<cfloat> d_chirp;
    std::vector<cfloat> d_roots;
};

} // namespace gr::diffmimo
