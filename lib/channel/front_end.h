// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <gnuradio/diffmimo/channel_settings.h>

namespace gr::diffmimo
{

/// What a receiver does to its samples: IQ imbalance, DC offset and the converter, in that order.
void apply_front_end(const channel_settings& settings, cfloat* samples, int count);

} // namespace gr::diffmimo
