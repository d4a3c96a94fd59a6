// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/header.h"

namespace gr::diffmimo
{

/// What the header that all users share says of a packet: the least that fills one round.
constexpr packet_info whole_round{1, 0, 0};

/// The mode in a user's own header, in all rounds of a packet but the first.
constexpr int continues_packet = 1;

} // namespace gr::diffmimo
