// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/delay_line.h"

#include "channel/tap_fit.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// A path between two samples is spread over this many taps before and after it. Those before delay
/// the whole channel and use up cyclic prefix, so they are few. On 52 of 64 carriers the response
/// is then within -44 dB of an exact delay's on average, and -37 dB on the worst carrier.
constexpr int taps_before = 4;
constexpr int taps_after = 12;

/// The taps of a delay of `delay` samples, which is from `taps_before` to one more.
std::vector<cfloat> fractional_delay(double delay)
{
    constexpr double band_edge = 0.42; // cycles a sample; 52 of 64 carriers reach 0.406
    constexpr int grid = 64;
    // A tap costs this times its distance squared, which keeps the tails that outlast a prefix low,
    // and the gain beyond the band's edge under 1 dB. A whole delay stays a single tap.
    constexpr double tail_cost = 1e-4;
    std::vector<double> frequencies(grid);
    for (int k = 0; k < grid; ++k)
        frequencies[k] = band_edge * (2.0 * k / (grid - 1) - 1);
    std::vector<double> weights(taps_before + 1 + taps_after);
    for (size_t tap = 0; tap < weights.size(); ++tap)
        weights[tap] = tail_cost * std::pow(double(tap) - delay, 2);
    std::vector<cfloat> taps(weights.size());
    tap_fit(frequencies, weights).fit(std::vector<cfloat>(grid, 1).data(), delay, taps.data());
    return taps;
}

class delay_line : public fading
{
public:
    delay_line(const delay_profile& profile, double samples_per_ns, const channel_shape& shape)
        : d_sight(sight_phases(shape))
    {
        const double total =
            std::accumulate(profile.powers.begin(), profile.powers.end(), profile.sight_power);
        d_sight_amplitude = float(std::sqrt(profile.sight_power / total));
        for (size_t i = 0; i < profile.powers.size(); ++i) {
            const double delay = profile.delays_ns[i] * samples_per_ns;
            const int first = int(delay);
            d_paths.push_back({float(std::sqrt(profile.powers[i] / total)), first,
                               profile.powers.size() == 1
                                   ? std::vector<cfloat>{1}
                                   : fractional_delay(taps_before + delay - first)});
            d_taps = std::max(d_taps, first + int(d_paths.back().taps.size()));
        }
    }

    int taps() const override { return d_taps; }
    int paths() const override { return int(d_paths.size()); }
    bool between_samples() const override { return true; }

    /// TR 38.901 sec. 7.7.2 puts it at 0.7. TGn's arrives from 45 degrees, which gives 0.707.
    double sight_doppler() const override { return 0.7; }

    void draw(uint64_t /*index*/, random_source& /*random*/, cfloat* fixed,
              cfloat* spread) const override
    {
        for (size_t link = 0; link < d_sight.size(); ++link) {
            fixed[link * d_paths.size()] = d_sight_amplitude * cfloat(d_sight[link]);
            for (const path& each : d_paths)
                *spread++ = each.amplitude;
        }
    }

    void add_taps(int /*tx_antenna*/, const cfloat* gains, cfloat* taps) const override
    {
        for (const path& each : d_paths) {
            for (size_t i = 0; i < each.taps.size(); ++i)
                taps[each.first_tap + i] += *gains * each.taps[i].real();
            ++gains;
        }
    }

private:
    struct path {
        float amplitude;
        int first_tap;
        std::vector<cfloat> taps; ///< real, as the band is symmetric
    };

    std::vector<std::complex<double>> d_sight;
    float d_sight_amplitude;
    std::vector<path> d_paths;
    int d_taps = 0;
};

} // namespace

std::unique_ptr<fading> make_delay_line(const delay_profile& profile, const spec& options,
                                        const channel_shape& shape)
{
    const double samples_per_ns = sample_rate(options, shape) / 1e9;
    const double last =
        samples_per_ns * *std::max_element(profile.delays_ns.begin(), profile.delays_ns.end());
    if (last >= max_taps - taps_before - taps_after)
        options.reject("its last echo is ", std::round(last), " samples late, but the limit is ",
                       max_taps, " taps; lower the rate or the spread");
    if (last == 0 && options.has("rate"))
        caution("rate of channel " + options.name() + " has no effect: it has one path");
    return std::make_unique<delay_line>(profile, samples_per_ns, shape);
}

} // namespace gr::diffmimo
