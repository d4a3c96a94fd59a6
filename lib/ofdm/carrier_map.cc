// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_map.h"

#include "text/spec.h"

namespace gr::diffmimo
{

carrier_map::carrier_map(int fft, int cp, int carriers) : d_fft(fft), d_cp(cp)
{
    require_range("fft", fft, 16, 8192);
    if (fft % 16 != 0)
        refuse("fft must be a multiple of 16, not ", fft, "; try ", (fft + 8) / 16 * 16);
    require_range(concat("cp (with fft ", fft, ")"), cp, 2, fft / 2);
    require_range(concat("carriers (with fft ", fft, ")"), carriers, 8, fft - 2);

    for (int k = 0; k < carriers; ++k) {
        d_bins.push_back(k - carriers / 2 + (k < carriers / 2 ? 0 : 1));
        d_chirp.emplace_back(std::polar(1.0, pi * (k * k % (2 * carriers)) / carriers));
    }
    for (int turns = 0; turns < fft; ++turns)
        d_roots.emplace_back(std::polar(1.0, 2 * pi * turns / fft));
}

} // namespace gr::diffmimo
