// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/stats.h>

namespace gr::diffmimo
{

/// Turns soft bits into packets, and gives out those that pass their CRC on the message port
/// "pdus".
///
/// A PDU's metadata has sequence, payload_bytes, fec, snr_db, cfo_spacings, noise_variance,
/// mean_alpha and arrival_sample.
class DIFFMIMO_API packet_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_decoder>;

    /// \param config the link
    /// \param length_tag if not empty, the block also has a byte output with a length tag of this
    ///        name on each packet
    static sptr make(const link_config& config, const std::string& length_tag = "");

    virtual decoder_stats stats() const = 0;
};

} // namespace gr::diffmimo
