// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/interleaver.h"
#include "packet/header.h"

namespace gr::diffmimo
{

/// The bits that go into the FEC: the payload and its CRC.
int64_t data_bits(const packet_info& packet);

/// How many words' time a packet fills, at `width` bits in each.
int64_t payload_words(const packet_info& packet, int width);

/// Between a payload and its bits on the air: CRC-32, scrambler, FEC, padding and interleaver.
class payload_codec
{
public:
    /// Mode 0 sends `bits_per_word` on each of `lanes`, which are the carriers unless words share
    /// their bits.
    payload_codec(int carriers, int lanes, int bits_per_word)
        : d_carriers(carriers), d_interleaver(lanes, bits_per_word)
    {
    }

    /// The length of what encode() writes and decode() reads.
    int64_t air_bits(const packet_info& packet) const;

    /// Writes one bit in each byte of `bits`.
    void encode(const packet_info& packet, const uint8_t* payload, uint8_t* bits);

    /// Mode 0 alone. Returns the payload, valid until the next call, or null if its CRC fails.
    const uint8_t* decode(const packet_info& packet, const float* soft_bits);

    /// The same from bits that are already on the Viterbi decoder's scale.
    const uint8_t* decode(const packet_info& packet, const int8_t* quantised);

    /// The place on the air of each coded bit, and then of the repeats that fill the last word.
    const std::vector<int32_t>& places(const packet_info& packet);

    /// For another decoder: where the bits that the FEC took go, and then as decode().
    uint8_t* data_room(const packet_info& packet);
    const uint8_t* checked_payload(const packet_info& packet);

    /// What the last packet was decoded to, whatever its CRC said.
    const uint8_t* best_guess() const { return d_bytes.data(); }

private:
    int d_carriers;
    interleaver d_interleaver;
    fec_decoder d_decoder;
    std::vector<uint8_t> d_bytes;
    std::vector<uint8_t> d_coded;
    std::vector<int8_t> d_air;
    std::vector<int8_t> d_soft;
    std::vector<int32_t> d_places;
    bool d_places_are_shuffled = false;
};

} // namespace gr::diffmimo
