// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/scheme.h"

#include "text/saved_design.h"
#include "uplink/uplink_config.h"

namespace gr::diffmimo
{

scheme::scheme(const link_settings& wanted) : given(wanted)
{
    link_settings settings = checked_settings(wanted);
    settings.code = from_saved_design(settings.code, "code", settings.tx_antennas, settings.slots);
    const std::string family = spec("code", settings.code).name();
    const auto is_among = [&](const std::vector<std::string>& names) {
        return std::count(names.begin(), names.end(), family) != 0;
    };
    if (is_among(code_family_names()))
        modem = std::make_shared<modem_config>(wanted);
    else if (is_among(uplink_code::family_names()))
        uplink = std::make_shared<uplink_config>(settings);
    else
        refuse("code '", family, "' is unknown; choose from ", join(code_family_names(), ", "),
               ", ", join(uplink_code::family_names(), ", "));
}

const link_plan& plan_of(const link_config& config)
{
    if (config.is_uplink())
        return uplink_of(config);
    return modem_of(config);
}

const modem_config& modem_of(const link_config& config)
{
    if (config.is_uplink())
        refuse("code ", config.settings().code,
               " is for several users; it runs in diffmimo link, ota and ber, and in the blocks "
               "uplink_transmitter and uplink_receiver");
    return *scheme::of(config).modem;
}

const uplink_config& uplink_of(const link_config& config)
{
    if (!config.is_uplink())
        refuse("code ", config.settings().code,
               " is for one user, and an uplink needs stbc-sm, mu-dsm or mu-alamouti");
    return *scheme::of(config).uplink;
}

channel_plan channel_for(const link_plan& link, const channel_settings& wanted)
{
    channel_plan plan(wanted, link.format, link.settings.rx_antennas, link.users());
    plan.word_slots = link.word_slots();
    return plan;
}

} // namespace gr::diffmimo
