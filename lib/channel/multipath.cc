// SPDX-License-Identifier: GPL-3.0-or-later
// Independent Rayleigh taps whose power falls as exp(-delay / taps).
// Ishikawa et al., "Differential Space-Time Coding Dispensing with Channel-Estimation ...", sec.
// II-B.
#include "channel/fading.h"

namespace gr::diffmimo
{

namespace
{

class multipath : public fading
{
public:
    multipath(antenna_counts antennas, int taps) : d_links(antennas.links())
    {
        const double total = std::expm1(-1.0) / std::expm1(-1.0 / taps);
        for (int delay = 0; delay < taps; ++delay)
            d_amplitudes.push_back(float(std::sqrt(std::exp(-double(delay) / taps) / total)));
    }

    int taps() const override { return int(d_amplitudes.size()); }

    void draw(uint64_t /*index*/, random_source& random, cfloat* responses) const override
    {
        std::fill_n(responses, d_links * d_amplitudes.size(), cfloat());
        random.add_normals(responses, d_links * d_amplitudes.size(), 1);
        for (size_t link = 0; link < d_links; ++link) {
            for (const float amplitude : d_amplitudes)
                *responses++ *= amplitude;
        }
    }

private:
    size_t d_links;
    std::vector<float> d_amplitudes;
};

} // namespace

std::unique_ptr<fading> make_rayleigh(const spec& options, antenna_counts antennas)
{
    options.allow({});
    return std::make_unique<multipath>(antennas, 1);
}

std::unique_ptr<fading> make_multipath(const spec& options, antenna_counts antennas)
{
    options.allow({"taps"});
    return std::make_unique<multipath>(antennas, options.integer("taps", 10, 1, max_taps));
}

} // namespace gr::diffmimo
