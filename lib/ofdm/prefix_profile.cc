// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/prefix_profile.h"

#include <limits>
#include <numeric>

namespace gr::diffmimo
{

prefix_profile::prefix_profile(const carrier_map& map)
    : d_fft(map.fft()), d_cp(map.cp()), d_mismatch(2 * map.cp() + 1)
{
}

void prefix_profile::clear() { std::fill(d_mismatch.begin(), d_mismatch.end(), 0.0F); }

void prefix_profile::add(const cfloat* samples, cfloat dc, cfloat turn, float gain)
{
    // Samples arrive scaled to about unit power, so this only caps interference.
    constexpr float ceiling = 1e4F;
    const cfloat* early = samples - d_cp;
    const cfloat* late = early + d_fft;
    for (size_t i = 0; i < d_mismatch.size(); ++i)
        d_mismatch[i] +=
            std::min(ceiling, std::norm(gain * (late[i] - dc - turn * (early[i] - dc))));
}

template <class Cost>
int prefix_profile::search(int reach, Cost cost) const
{
    const int span = 2 * reach + 1;
    double sum = std::accumulate(d_mismatch.begin(), d_mismatch.begin() + span - 1, 0.0);
    double lowest = std::numeric_limits<double>::infinity();
    int best = 0;
    for (int offset = reach - d_cp; offset <= d_cp - reach; ++offset) {
        sum += d_mismatch[offset + d_cp + reach];
        const double value = cost(offset, sum / span);
        if (value < lowest) {
            lowest = value;
            best = offset;
        }
        sum -= d_mismatch[offset + d_cp - reach];
    }
    return best;
}

int prefix_profile::centre() const
{
    return search(d_cp / 2, [](int /*offset*/, double mean) { return mean; });
}

int prefix_profile::best_offset(int expected) const
{
    // A quarter of the prefix away, the mismatch must be lower by a factor of 1.5, which chance
    // seldom brings about. The floor hides differences more than 40 dB under the signal.
    constexpr double pull = 8;
    const double floor = 1e-4 * std::accumulate(d_mismatch.begin(), d_mismatch.end(), 0.0) /
                         double(d_mismatch.size());
    const int wide = search(d_cp / 8, [&](int offset, double mean) {
        const double distance = double(offset - expected) / d_cp;
        return (mean + floor) * (1 + pull * distance * distance);
    });
    // An echo near the end of the prefix leaves a valley too narrow for that mean to show. It
    // counts if it is deeper than noise would make it.
    constexpr double depth = 8;
    const int narrow = search(0, [](int /*offset*/, double mismatch) { return mismatch; });
    return depth * (d_mismatch[narrow + d_cp] + floor) < d_mismatch[wide + d_cp] ? narrow : wide;
}

} // namespace gr::diffmimo
