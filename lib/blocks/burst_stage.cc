// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"

namespace gr::diffmimo
{

bool burst_stage::step()
{
    if (available() == 0)
        return false;
    if (d_left == 0) {
        take(available());
        return true;
    }
    const int taken = continue_burst(int(std::min<int64_t>(available(), d_left)));
    d_left -= taken;
    if (d_left == 0)
        end_burst(true);
    take(taken);
    return true;
}

void burst_stage::on_tag(const pmt::pmt_t& value)
{
    on_end();
    const auto packet = read_packet(value);
    if (packet && packet->fec < mode_0_fec_kinds) {
        d_left = begin_burst(*packet, value);
    } else {
        d_logger->error(
            "a diffmimo_burst tag must be a dictionary with payload_bytes (1 to 65535), fec and "
            "sequence (0 to 65535); skipping to the next");
    }
}

void burst_stage::on_end()
{
    if (d_left > 0)
        end_burst(false);
    d_left = 0;
}

} // namespace gr::diffmimo
