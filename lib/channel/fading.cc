// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading.h"

namespace gr::diffmimo
{

namespace
{

struct named_model {
    const char* name;
    std::unique_ptr<fading> (*make)(const spec&, const channel_shape&);
};

constexpr std::array<named_model, 6> models{{
    {"awgn", make_awgn},
    {"rayleigh", make_rayleigh},
    {"rician", make_rician},
    {"multipath", make_multipath},
    {"mmwave", make_mmwave},
    {"measured", make_measured},
}};

} // namespace

std::shared_ptr<const fading> make_fading(const std::string& text, const channel_shape& shape)
{
    const spec options("channel", text);
    if (options.name().find(".npy") != std::string::npos)
        refuse("channel '", text, "' is no model; write measured:", text);
    auto model = find_named(models, "channel", options.name()).make(options, shape);
    if (shape.links() * model->taps() > max_total_taps)
        options.reject("taps times both antenna counts is limited to ", max_total_taps);
    return model;
}

} // namespace gr::diffmimo
