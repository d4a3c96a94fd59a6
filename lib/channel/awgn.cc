// SPDX-License-Identifier: GPL-3.0-or-later
// No fading: every link has gain 1 and a fixed phase. With equal phases the antennas could not be
// told apart, so the phases are those of a DFT matrix, whose columns are orthogonal. With fewer
// receive than transmit antennas that is not possible, and they are a fixed random choice.
#include "channel/fading.h"

namespace gr::diffmimo
{

namespace
{

class awgn : public fading
{
public:
    explicit awgn(antenna_counts antennas) : d_gains(antennas.links())
    {
        random_source(0, 0).add_normals(d_gains.data(), d_gains.size(), 1);
        for (int n = 0; n < antennas.rx; ++n) {
            for (int m = 0; m < antennas.tx; ++m) {
                cfloat& gain = d_gains[size_t(n) * antennas.tx + m];
                const double phase =
                    antennas.rx < antennas.tx ? std::arg(gain) : -2 * pi * n * m / antennas.rx;
                gain = cfloat(std::polar(1.0, phase));
            }
        }
    }

    int taps() const override { return 1; }

    void draw(uint64_t /*index*/, random_source& /*random*/, cfloat* responses) const override
    {
        std::copy(d_gains.begin(), d_gains.end(), responses);
    }

private:
    std::vector<cfloat> d_gains;
};

} // namespace

std::unique_ptr<fading> make_awgn(const spec& options, antenna_counts antennas)
{
    options.allow({});
    return std::make_unique<awgn>(antennas);
}

} // namespace gr::diffmimo
