// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading.h"

namespace gr::diffmimo
{

namespace
{

struct named_model {
    const char* name;
    std::unique_ptr<fading> (*make)(const spec&, antenna_counts);
};

constexpr std::array<named_model, 4> models{{
    {"awgn", make_awgn},
    {"rayleigh", make_rayleigh},
    {"multipath", make_multipath},
    {"measured", make_measured},
}};

} // namespace

std::unique_ptr<fading> make_fading(const std::string& text, antenna_counts antennas)
{
    const spec options("channel", text);
    auto model = find_named(models, "channel", options.name()).make(options, antennas);
    if (antennas.links() * model->taps() > max_total_taps)
        options.reject("taps times both antenna counts is limited to ", max_total_taps);
    return model;
}

} // namespace gr::diffmimo
