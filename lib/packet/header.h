// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/fec.h"

#include <array>
#include <optional>

namespace gr::diffmimo
{

constexpr int air_format_version = 1;
constexpr int ladder_format_version = 2; ///< of the bursts in every mode but 0
constexpr int max_payload_bytes = 65535;
constexpr int max_air_antennas = 256;
constexpr int max_ladder_antennas = 4; ///< to transmit
constexpr int sequence_numbers = 1 << 16;

/// A mode of the ladder, whose word is a QAM symbol in each stream. All is 0 in mode 0, whose word
/// the link's settings give.
struct rung {
    int mode = 0;
    int streams = 0;
    int bits = 0; ///< of a symbol

    int word_bits() const { return streams * bits; }

    /// The weakest signals need the channel from more than one reference.
    int reference_slots() const { return streams == 1 && bits <= 2 ? 4 : streams; }
};

/// What the later stages of a link need to know about a packet.
struct packet_info {
    int payload_bytes = 0;
    int fec = 0; ///< index into fec_kinds()
    int sequence = 0;
    bool sturdy_lead = false; ///< the long preamble and header of air format 2; no header field
    rung ladder = {};
};

/// The settings that both ends must share, cut down to what fits in a header.
struct fingerprint {
    int tx_antennas = 0;
    int slots = 0;
    int frame_slots_hash = 0;
    int code_hash = 0;
    int basis_hash = 0;
};

fingerprint make_fingerprint(int tx_antennas, int slots, int frame_slots, const std::string& code,
                             const std::string& basis);

struct burst_header {
    int version = air_format_version;
    int mode = 0;
    packet_info packet;
    fingerprint scheme;
};

/// Why a receiver set up as `own` cannot read this burst; empty if it can.
std::string describe_mismatch(const burst_header& header, const fingerprint& own);

constexpr int header_coded_bits = 208;

std::array<uint8_t, header_coded_bits> encode_header(const burst_header& header);

/// Nothing if the CRC fails.
std::optional<burst_header> decode_header(const std::array<float, header_coded_bits>& soft,
                                          fec_decoder& decoder);

} // namespace gr::diffmimo
