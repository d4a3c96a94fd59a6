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
    multipath(size_t links, int taps) : d_links(links)
    {
        const double total = std::expm1(-1.0) / std::expm1(-1.0 / taps);
        for (int delay = 0; delay < taps; ++delay)
            d_amplitudes.push_back(float(std::sqrt(std::exp(-double(delay) / taps) / total)));
    }

    int taps() const override { return int(d_amplitudes.size()); }

    void draw(uint64_t /*index*/, random_source& /*random*/, cfloat* /*fixed*/,
              cfloat* spread) const override
    {
        for (size_t link = 0; link < d_links; ++link)
            spread = std::copy(d_amplitudes.begin(), d_amplitudes.end(), spread);
    }

private:
    size_t d_links;
    std::vector<float> d_amplitudes;
};

} // namespace

std::unique_ptr<fading> make_multipath(const spec& options, const channel_shape& shape)
{
    options.allow({"taps"});
    return std::make_unique<multipath>(shape.links(), options.integer("taps", 10, 1, max_taps));
}

} // namespace gr::diffmimo
