// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/stats.h>

#include <complex>

namespace gr::diffmimo
{

/// Packets to samples, without a flowgraph. The samples are those of the block `transmitter`, or
/// for an uplink those of `uplink_transmitter`.
class DIFFMIMO_API plain_transmitter
{
public:
    /// \param config the link
    /// \param pad zeros before and after each burst; an uplink's rounds have none
    /// \param user in an uplink, counted from 0
    explicit plain_transmitter(const link_config& config, int pad = 32, int user = 0);

    /// The next packet's burst, as [antenna][sample]. Throws std::invalid_argument unless the
    /// payload has 1 to 65535 bytes, and the link has the mode.
    std::vector<std::vector<std::complex<float>>> send(const std::vector<uint8_t>& payload,
                                                       int mode = 0);

private:
    std::shared_ptr<struct plain_transmitter_state> d_state;
};

/// A packet that has passed its CRC.
struct received_packet {
    std::vector<uint8_t> payload;
    int sequence = 0;
    int user = 0;
    std::string fec;
    int64_t arrival_sample = 0; ///< of the burst's first, counted from the start of the stream
    double snr_db = 0;
    double cfo_spacings = 0;
    double noise_variance = 0; ///< of a carrier, where the signal has unit power
    double mean_alpha = 0;
    int mode = 0;
    int passes = 1;
};

/// Samples to packets, without a flowgraph. It is the receiver that the blocks `receiver` and
/// `uplink_receiver` run.
class DIFFMIMO_API plain_receiver
{
public:
    /// `iterations` is the most passes over a packet.
    explicit plain_receiver(const link_config& config, int iterations = default_iterations);

    /// Takes the next `count` samples of each antenna, and returns the packets that they complete.
    /// The packets do not depend on how a stream is cut into pieces.
    std::vector<received_packet> receive(const std::complex<float>* const* antennas, size_t count);

    /// Ends the stream, and returns the packets of a burst that ends with it. The next sample
    /// starts a new stream.
    std::vector<received_packet> finish();

    receiver_stats stats(int user = 0) const;

private:
    std::shared_ptr<struct plain_receiver_state> d_state;
};

} // namespace gr::diffmimo
