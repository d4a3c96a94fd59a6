// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/interleaver.h"
#include "packet/header.h"

namespace gr::diffmimo
{

/// How many words' time a packet fills, at `width` bits in each.
int64_t payload_words(const packet_info& packet, int width);

/// Between a payload and its bits on the air: CRC-32, scrambler, FEC, padding and interleaver.
class payload_codec
{
public:
    payload_codec(int carriers, int bits_per_word) : d_interleaver(carriers, bits_per_word) {}

    /// The length of what encode() writes and decode() reads.
    int64_t air_bits(const packet_info& packet) const;

    /// Writes one bit in each byte of `bits`.
    void encode(const packet_info& packet, const uint8_t* payload, uint8_t* bits);

    /// Returns the payload, valid until the next call, or null if its CRC fails.
    const uint8_t* decode(const packet_info& packet, const float* soft_bits);

private:
    interleaver d_interleaver;
    fec_decoder d_decoder;
    std::vector<uint8_t> d_bytes;
    std::vector<uint8_t> d_coded;
    std::vector<int8_t> d_air;
    std::vector<int8_t> d_soft;
};

} // namespace gr::diffmimo
