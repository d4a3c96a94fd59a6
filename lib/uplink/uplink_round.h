// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/scheme.h"
#include "ofdm/modulator.h"
#include "uplink/uplink_detector.h"
#include "uplink/uplink_encoder.h"

/// An uplink on the air. Time is cut into rounds, each a burst that all users send at once.
///
/// All send the same preamble and header, which add up like echoes, so the demodulator sees one
/// burst. Each user's own header takes the first bits of its round, and a packet fills whole
/// rounds.
namespace gr::diffmimo
{

/// What the header that all users share says of a packet: the least that fills one round.
constexpr packet_info whole_round{1, 0, 0};

/// The bits of each carrier that a user's own header takes.
constexpr int own_header_bits(int carriers) { return (header_coded_bits - 1) / carriers + 1; }

class round_sender
{
public:
    /// `link` must outlive the sender.
    round_sender(const scheme& link, int user);

    /// Takes the width() bits of a packet's next round, and writes the samples of that round.
    void write(const packet_info& packet, bool opens_packet, const uint8_t* bits,
               cfloat* const* antennas);

private:
    const scheme& d_link;
    const uplink_code& d_code;
    uplink_encoder d_encoder;
    modulator d_modulator;
    std::vector<uint8_t> d_bits;
};

class round_reader
{
public:
    struct user_round {
        std::optional<packet_info> opens; ///< the packet, if this is its first round
        bool header_error = false;
        double snr_db = 0;
        double cfo_spacings = 0; ///< besides that which the demodulator took out
        float noise_variance = 0;
    };

    /// `link` must outlive the reader. Refuses a detector that only the simulator can run.
    explicit round_reader(const scheme& link);

    void restart() { d_slot = 0; }

    /// Takes the next slot from the demodulator. Returns true if that ends the round.
    bool add_slot(const cfloat* const* antennas);

    /// After a round: writes a user's width() soft bits.
    user_round read(int user, float* bits);

private:
    const scheme& d_link;
    const uplink_code& d_code;
    uplink_detector d_detector;
    fec_decoder d_decoder;
    std::vector<float> d_bits;
    int d_slot = 0;
};

} // namespace gr::diffmimo
