// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/stream_code.h"
#include "code/word_encoder.h"
#include "modem/modem_config.h"
#include "ofdm/antenna_arrays.h"
#include "ofdm/modulator.h"

namespace gr::diffmimo
{

/// From a payload to the slots of its burst's body: references and differentially encoded words.
class burst_encoder
{
public:
    /// `link` must outlive the encoder.
    explicit burst_encoder(const modem_config& link);

    void start(const packet_info& packet, const uint8_t* payload);

    /// The carriers of each antenna, valid until the next call.
    const cfloat* const* next_slot();

    const std::vector<uint8_t>& bits() const { return d_bits; }

private:
    const modem_config& d_link;
    payload_codec d_codec;
    word_encoder d_encoder;
    std::optional<stream_encoder> d_streams; ///< of the last mode of the ladder
    rung d_rung;
    int d_streams_mode = 0;
    frame_layout d_frame;
    antenna_arrays d_word;
    std::vector<uint8_t> d_bits;
    std::vector<int32_t> d_labels;
    size_t d_next_bit = 0;
    int64_t d_slot = 0;
};

/// A burst on the air: zeros, the lead, each slot of the body through the modulator, and zeros.
class burst_sender : public packet_sender
{
public:
    burst_sender(const modem_config& link, int pad);

    void start(const packet_info& packet, const uint8_t* payload) override;
    piece next() const override;
    void write(cfloat* const* antennas) override;
    const std::vector<uint8_t>& bits() const override { return d_encoder.bits(); }

private:
    const burst_format& d_format;
    burst_encoder d_encoder;
    modulator d_modulator;
    int d_pad;
    packet_info d_packet;
    bool d_lead_is_due = false;
    int64_t d_slots_left = 0;
    std::vector<cfloat*> d_lead;
};

} // namespace gr::diffmimo
