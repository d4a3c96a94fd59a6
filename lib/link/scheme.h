// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_plan.h"
#include "modem/modem_config.h"

namespace gr::diffmimo
{

class uplink_config;

/// What a link_config holds: the configuration of one kind of link.
struct scheme {
    /// Refuses settings that cannot work.
    explicit scheme(const link_settings& wanted);
    static const scheme& of(const link_config& config) { return *config.d_scheme; }

    link_settings given;
    std::shared_ptr<const modem_config> modem; ///< one of the two is null
    std::shared_ptr<const uplink_config> uplink;
};

const link_plan& plan_of(const link_config& config);

/// Each refuses the other kind of link.
const modem_config& modem_of(const link_config& config);
const uplink_config& uplink_of(const link_config& config);

channel_plan channel_for(const link_plan& link, const channel_settings& wanted);

} // namespace gr::diffmimo
