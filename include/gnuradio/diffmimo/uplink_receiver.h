// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/receiver.h>

namespace gr::diffmimo
{

/// The base station of an uplink: N sample streams in, and each user's packets out on the message
/// ports "pdus0", "pdus1" and so on. The port "pdus" has those of all users.
///
/// A PDU's metadata is that of packet_decoder, with the user's own SNR and frequency offset, and
/// also has `user`.
class DIFFMIMO_API uplink_receiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<uplink_receiver>;

    /// With a `length_tag` there is also a byte output for each user, as in packet_decoder.
    /// `samp_rate` is as in ofdm_demodulator.
    static sptr make(const link_config& config, const std::string& length_tag = "",
                     double samp_rate = 0);

    /// frames_detected counts rounds, whoever sent in them. header_errors includes the rounds in
    /// which this user was heard, but its own header failed.
    virtual receiver_stats stats(int user) const = 0;
};

} // namespace gr::diffmimo
