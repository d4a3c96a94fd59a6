// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading.h"

#include <gnuradio/logger.h>

#include <mutex>
#include <set>

namespace gr::diffmimo
{

namespace
{

struct named_model {
    const char* name;
    std::unique_ptr<fading> (*make)(const spec&, const channel_shape&);
};

constexpr std::array<named_model, 18> models{{
    {"awgn", make_awgn},
    {"rayleigh", make_rayleigh},
    {"rician", make_rician},
    {"multipath", make_multipath},
    {"mmwave", make_mmwave},
    {"measured", make_measured},
    {"csi", make_csi},
    {"tdl-a", make_tdl},
    {"tdl-b", make_tdl},
    {"tdl-c", make_tdl},
    {"tdl-d", make_tdl},
    {"tdl-e", make_tdl},
    {"tgn-a", make_tgn},
    {"tgn-b", make_tgn},
    {"tgn-c", make_tgn},
    {"tgn-d", make_tgn},
    {"tgn-e", make_tgn},
    {"tgn-f", make_tgn},
}};

} // namespace

std::shared_ptr<const fading> make_fading(const std::string& text, const channel_shape& shape)
{
    const spec options("channel", text);
    if (options.name().find(".npy") != std::string::npos)
        refuse("channel '", text, "' is no model; write measured:", text,
               " for taps, or csi:", text, " for carriers");
    auto model = find_named(models, "channel", options.name()).make(options, shape);
    if (shape.links() * std::max(model->taps(), model->paths()) > max_total_taps)
        options.reject("taps times both antenna counts is limited to ", max_total_taps);
    return model;
}

double sample_rate(const spec& options, const channel_shape& shape)
{
    return options.number("rate", shape.rate, 1e3, 1e12);
}

void caution(const std::string& text)
{
    static std::mutex mutex;
    static std::set<std::string> said;
    const std::lock_guard lock(mutex);
    if (said.insert(text).second)
        gr::logger("diffmimo_channel").warn(text);
}

} // namespace gr::diffmimo
