// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/api.h>

namespace gr::diffmimo
{

/// Turns a receiver's PDUs, on the message port "pdus", into four float streams for display: SNR in
/// dB, frequency offset in spacings, alpha and packet error rate. There is one item for each
/// packet.
///
/// Losses show as gaps in the sequence numbers, so only once a later packet arrives. If the
/// transmitter's PDUs are also given, on "sent", they show while the link is down too.
class DIFFMIMO_API link_monitor : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_monitor>;

    /// \param window the last packets over which the error rate is taken
    static sptr make(int window = 100);
};

} // namespace gr::diffmimo
