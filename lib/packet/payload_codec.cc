// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/payload_codec.h"

#include "kernels/viterbi.h"
#include "packet/scrambler.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace gr::diffmimo
{

namespace
{

constexpr int crc_bytes = 4;

int64_t coded_bits(const packet_info& packet)
{
    return fec_kinds()[packet.fec].coded_bits(data_bits(packet));
}

uint32_t crc32(const uint8_t* bytes, int count)
{
    boost::crc_32_type crc;
    crc.process_bytes(bytes, count);
    return crc.checksum();
}

} // namespace

int64_t data_bits(const packet_info& packet)
{
    return 8 * int64_t{packet.payload_bytes + crc_bytes};
}

int64_t payload_words(const packet_info& packet, int width)
{
    // A short packet gains less from iteration, and shows less of the channel: up to 1.4 dB at 64
    // bytes. On the ladder, repeats make that up: a sixteenth of what it lacks of this many bits.
    constexpr int64_t long_packet_bits = 8192;
    const int64_t bits = coded_bits(packet);
    const int64_t repeats =
        packet.ladder.mode != 0 ? std::max<int64_t>(0, long_packet_bits - bits) / 16 : 0;
    return (bits + repeats + width - 1) / width;
}

int64_t payload_codec::air_bits(const packet_info& packet) const
{
    const int width =
        packet.ladder.mode != 0 ? d_carriers * packet.ladder.word_bits() : d_interleaver.width();
    return payload_words(packet, width) * width;
}

const std::vector<int32_t>& payload_codec::places(const packet_info& packet)
{
    const auto bits = size_t(air_bits(packet));
    const bool shuffled = packet.ladder.mode != 0;
    if (d_places.size() != bits || d_places_are_shuffled != shuffled)
        d_places =
            shuffled ? shuffled_places(bits) : d_interleaver.places(bits / d_interleaver.width());
    d_places_are_shuffled = shuffled;
    return d_places;
}

void payload_codec::encode(const packet_info& packet, const uint8_t* payload, uint8_t* bits)
{
    d_bytes.resize(packet.payload_bytes + crc_bytes);
    std::copy_n(payload, packet.payload_bytes, d_bytes.begin());
    boost::endian::store_big_u32(&d_bytes[packet.payload_bytes],
                                 crc32(payload, packet.payload_bytes));
    scramble(d_bytes.data(), d_bytes.size(), packet.sequence);

    d_coded.resize(air_bits(packet));
    uint8_t* coded = d_coded.data();
    fec_encode(fec_kinds()[packet.fec], d_bytes.data(), data_bits(packet), coded);
    // The room left in the last word repeats the first bits, which the decoder adds up.
    const auto length = size_t(coded_bits(packet));
    for (size_t bit = length; bit < d_coded.size(); ++bit)
        coded[bit] = coded[bit - length];
    if (packet.ladder.mode == 0)
        return d_interleaver.to_air(coded, payload_words(packet, d_interleaver.width()), bits);
    for (const int32_t place : places(packet))
        bits[place] = *coded++;
}

const uint8_t* payload_codec::decode(const packet_info& packet, const float* soft_bits)
{
    d_air.resize(air_bits(packet));
    quantise_soft_bits(soft_bits, d_air.size(), d_air.data());
    return decode(packet, d_air.data());
}

const uint8_t* payload_codec::decode(const packet_info& packet, const int8_t* quantised)
{
    d_soft.resize(air_bits(packet));
    int8_t* soft = d_soft.data();
    d_interleaver.from_air(quantised, payload_words(packet, d_interleaver.width()), soft);
    const auto length = size_t(coded_bits(packet));
    for (size_t bit = 0; bit < length && bit + length < d_soft.size(); ++bit) {
        // A short packet may be repeated many times. The division rounds away from 0.
        int sum = 0;
        for (size_t copy = bit; copy < d_soft.size(); copy += length)
            sum += soft[copy];
        constexpr int limit = kernels::viterbi_soft_limit;
        const auto copies = int(d_soft.size() / length);
        soft[bit] =
            int8_t(std::clamp((sum + (sum < 0 ? 1 - copies : copies - 1)) / copies, -limit, limit));
    }

    d_decoder.decode(fec_kinds()[packet.fec], soft, data_bits(packet), data_room(packet));
    return checked_payload(packet);
}

uint8_t* payload_codec::data_room(const packet_info& packet)
{
    d_bytes.resize(packet.payload_bytes + crc_bytes);
    return d_bytes.data();
}

const uint8_t* payload_codec::checked_payload(const packet_info& packet)
{
    scramble(d_bytes.data(), d_bytes.size(), packet.sequence);
    const uint32_t sent = boost::endian::load_big_u32(&d_bytes[packet.payload_bytes]);
    return sent == crc32(d_bytes.data(), packet.payload_bytes) ? d_bytes.data() : nullptr;
}

} // namespace gr::diffmimo
