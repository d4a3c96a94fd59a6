// SPDX-License-Identifier: GPL-3.0-or-later
// The clustered mmWave channel with analogue beamforming. Each antenna of the link is a subarray
// steered at one of the paths, and path l has a delay of l samples. Ishikawa et al.,
// "Differential-Detection Aided Large-Scale Generalized Spatial Modulation ...", sec. II.
//
// Two departures from the print: eq. 2 gets the factor pi that half-wavelength spacing implies, and
// each realisation is scaled to unit mean gain, so that SNR means the same in all models.
#include "channel/fading.h"

namespace gr::diffmimo
{

namespace
{

class mmwave : public fading
{
public:
    mmwave(channel_shape shape, int paths, int elements, double correlation)
        : d_shape(std::move(shape)), d_paths(paths), d_elements(elements),
          d_correlation(correlation)
    {
    }

    int taps() const override { return d_paths; }
    std::optional<double> slot_correlation() const override { return d_correlation; }

    void draw(uint64_t /*index*/, random_source& random, cfloat* /*fixed*/,
              cfloat* spread) const override
    {
        const std::vector<cfloat> receive = beam_gains(d_shape.rx, random);
        const std::vector<cfloat> transmit = beam_gains(d_shape.tx, random);
        cfloat* tap = spread;
        double power = 0;
        for (int n = 0; n < d_shape.rx; ++n) {
            for (int m = 0; m < d_shape.tx; ++m) {
                for (int l = 0; l < d_paths; ++l, ++tap) {
                    *tap = receive[n * d_paths + l] * std::conj(transmit[m * d_paths + l]);
                    power += std::norm(*tap);
                }
            }
        }
        const auto scale = float(std::sqrt(double(d_shape.links()) / power));
        std::for_each(spread, tap, [scale](cfloat& value) { value *= scale; });
    }

private:
    /// W^H a(l) of eq. 1 as [subarray][path], for angles drawn uniformly.
    std::vector<cfloat> beam_gains(int subarrays, random_source& random) const
    {
        std::vector<double> phase_steps(d_paths);
        for (double& step : phase_steps)
            step = pi * std::cos(pi * random.uniform());
        std::vector<cfloat> gains;
        for (int subarray = 0; subarray < subarrays; ++subarray) {
            for (const double step : phase_steps) {
                const double miss = step - phase_steps[subarray % d_paths];
                std::complex<double> sum;
                for (int element = 0; element < d_elements; ++element)
                    sum += std::polar(1.0, miss * (subarray * d_elements + element));
                gains.emplace_back(sum);
            }
        }
        return gains;
    }

    channel_shape d_shape;
    int d_paths;
    int d_elements;
    double d_correlation;
};

} // namespace

double mmwave_slot_correlation(double speed_kmh, double carrier_hz, double slot_seconds)
{
    constexpr double speed_of_light = 299792458;
    if (speed_kmh == 0)
        return 1;
    const double coherence_seconds = 0.423 * speed_of_light / (speed_kmh / 3.6) / carrier_hz;
    return std::exp(std::log(0.5) / std::max(1.0, std::floor(coherence_seconds / slot_seconds)));
}

std::unique_ptr<fading> make_mmwave(const spec& options, const channel_shape& shape)
{
    options.allow({"speed", "freq", "rate", "paths", "elements"});
    const double slot_seconds = shape.slot_samples / options.number("rate", 2640e6, 1e3, 1e12);
    const double correlation = mmwave_slot_correlation(
        options.number("speed", 0, 0, 1e5), options.number("freq", 60e9, 1e6, 1e13), slot_seconds);
    return std::make_unique<mmwave>(shape, options.integer("paths", shape.tx, 1, max_taps),
                                    options.integer("elements", 4, 1, 1024), correlation);
}

} // namespace gr::diffmimo
