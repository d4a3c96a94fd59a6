// SPDX-License-Identifier: GPL-3.0-or-later
// Flat channels: a line of sight and Rayleigh scatter in any proportion.
//
// With equal phases on the line of sight the antennas could not be told apart, so its phases are
// those of a DFT matrix, whose columns are orthogonal. With fewer receive than transmit antennas
// that is not possible, and they are a fixed random choice.
#include "channel/fading.h"

namespace gr::diffmimo
{

namespace
{

class rician : public fading
{
public:
    rician(const channel_shape& shape, double scattered_share)
        : d_spread(float(std::sqrt(scattered_share)))
    {
        for (const std::complex<double>& phase : sight_phases(shape))
            d_sight.emplace_back(std::sqrt(1 - scattered_share) * phase);
    }

    int taps() const override { return 1; }
    bool scatters() const override { return d_spread > 0; }
    bool narrowband() const override { return true; }

    void draw(uint64_t /*index*/, random_source& /*random*/, cfloat* fixed,
              cfloat* spread) const override
    {
        std::copy(d_sight.begin(), d_sight.end(), fixed);
        std::fill_n(spread, d_sight.size(), d_spread);
    }

private:
    float d_spread;
    std::vector<cfloat> d_sight;
};

} // namespace

std::vector<std::complex<double>> sight_phases(const channel_shape& shape)
{
    random_source random;
    std::vector<std::complex<double>> phases;
    for (int n = 0; n < shape.rx; ++n) {
        for (int m = 0; m < shape.tx; ++m) {
            const double cycles =
                shape.rx < shape.tx ? random.uniform() : -double(n) * m / shape.rx;
            phases.push_back(std::polar(1.0, 2 * pi * cycles));
        }
    }
    return phases;
}

std::unique_ptr<fading> make_awgn(const spec& options, const channel_shape& shape)
{
    options.allow({});
    return std::make_unique<rician>(shape, 0);
}

std::unique_ptr<fading> make_rayleigh(const spec& options, const channel_shape& shape)
{
    options.allow({});
    return std::make_unique<rician>(shape, 1);
}

std::unique_ptr<fading> make_rician(const spec& options, const channel_shape& shape)
{
    options.allow({"K"});
    return std::make_unique<rician>(shape, 1 / (1 + options.number("K", 4, 0, 1e6)));
}

} // namespace gr::diffmimo
