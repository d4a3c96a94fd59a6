// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/burst_format.h"

namespace gr::diffmimo
{

burst_format::burst_format(carrier_map map, frame_layout frame, int width, fingerprint scheme)
    : d_map(std::move(map)), d_frame(frame), d_width(width), d_scheme(scheme),
      d_short_lead(d_map, false), d_sturdy_lead(d_map, true)
{
}

float burst_format::carrier_amplitude() const
{
    return float(0.2 * std::sqrt(double(std::min(tx_antennas(), 4)) / d_map.carriers()));
}

} // namespace gr::diffmimo
