// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/ofdm_demodulator.h>
#include <gnuradio/diffmimo/packet_decoder.h>
#include <gnuradio/hier_block2.h>

namespace gr::diffmimo
{

/// N sample streams in, packets out: the work of ofdm_demodulator, detector and packet_decoder.
class DIFFMIMO_API receiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<receiver>;

    /// The parameters are those of packet_decoder and ofdm_demodulator, and then the most passes
    /// over a packet. Behind a live radio, passes after the first get only the time that is spare.
    static sptr make(const link_config& config, const std::string& length_tag = "",
                     double samp_rate = 0, int iterations = default_iterations);

    virtual receiver_stats stats() const = 0;

    /// Takes effect with the next burst, and may be called while the flowgraph runs. Throws
    /// std::invalid_argument for a value that link_config would refuse.
    virtual void set_alpha(const std::string& alpha) = 0;
};

} // namespace gr::diffmimo
