// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// Sends the preamble and the header, then each slot through the IFFT with its cyclic prefix.
///
/// There is one input and one output for each transmit antenna. I and Q stay between -1 and 1.
class DIFFMIMO_API ofdm_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_modulator>;

    /// \param config the link
    /// \param burst_tag names the tag that gives each burst's length in samples, on every output
    /// \param pad zeros before and after each burst, which let a radio's filters settle
    static sptr make(const link_config& config, const std::string& burst_tag = "burst_len",
                     int pad = 32);
};

} // namespace gr::diffmimo
