// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/frame.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <cmath>

namespace gr::diffmimo::mac
{

namespace
{

using namespace boost::endian;

constexpr uint8_t frame_mark = 0xda;
constexpr uint8_t frame_version = 1;
constexpr size_t crc_bytes = 4;
constexpr size_t entry_bytes = frame::packet_overhead - crc_bytes;
constexpr size_t bitmap_offset = frame::fixed_bytes - crc_bytes;
constexpr double snr_step_db = 0.5;

uint32_t crc_of(const uint8_t* first, size_t count)
{
    boost::crc_32_type crc;
    crc.process_bytes(first, count);
    return crc.checksum();
}

void append_crc(bytes& out, size_t first)
{
    const size_t end = out.size();
    out.resize(end + crc_bytes);
    store_big_u32(&out[end], crc_of(&out[first], end - first));
}

bool crc_follows(const uint8_t* first, size_t count)
{
    return load_big_u32(first + count) == crc_of(first, count);
}

} // namespace

bytes frame::write() const
{
    const size_t bitmap_bytes = (ack.held.size() + 7) / 8;
    bytes out(bitmap_offset + bitmap_bytes + entry_bytes * packets.size());
    out[0] = frame_mark;
    out[1] = frame_version;
    store_big_u16(&out[2], source);
    store_big_u16(&out[4], destination);
    store_big_u32(&out[6], source_session);
    store_big_u32(&out[10], destination_session);
    store_big_u32(&out[14], burst);
    store_big_u32(&out[18], ack.burst);
    store_big_u16(&out[22], ack.next);
    out[24] = uint8_t(std::lround(std::clamp(ack.snr_db / snr_step_db, -128.0, 127.0)));
    out[25] = uint8_t((wants_answer ? 1 : 0) | (ack.is_behind ? 2 : 0));
    out[26] = uint8_t(bitmap_bytes);
    out[27] = uint8_t(packets.size());
    for (size_t bit = 0; bit < ack.held.size(); ++bit)
        out[bitmap_offset + bit / 8] |= uint8_t(ack.held[bit] ? 0x80 >> bit % 8 : 0);
    for (size_t index = 0; index < packets.size(); ++index) {
        uint8_t* entry = &out[bitmap_offset + bitmap_bytes + entry_bytes * index];
        store_big_u16(entry, packets[index].sequence);
        store_big_u16(entry + 2, uint16_t(packets[index].payload.size()));
    }
    append_crc(out, 0);
    for (const numbered_packet& packet : packets) {
        out.insert(out.end(), packet.payload.begin(), packet.payload.end());
        append_crc(out, out.size() - packet.payload.size());
    }
    return out;
}

std::optional<frame> frame::read(const uint8_t* payload, size_t count)
{
    if (count < fixed_bytes || payload[0] != frame_mark || payload[1] != frame_version)
        return std::nullopt;
    const size_t bitmap_bits = 8 * size_t{payload[26]};
    const size_t table = bitmap_offset + payload[26];
    const size_t table_end = table + entry_bytes * payload[27];
    if (bitmap_bits > window_packets || payload[27] > most_packets ||
        table_end + crc_bytes > count || !crc_follows(payload, table_end))
        return std::nullopt;

    frame heard;
    heard.source = load_big_u16(payload + 2);
    heard.destination = load_big_u16(payload + 4);
    heard.source_session = load_big_u32(payload + 6);
    heard.destination_session = load_big_u32(payload + 10);
    heard.burst = load_big_u32(payload + 14);
    heard.ack.burst = load_big_u32(payload + 18);
    heard.ack.next = load_big_u16(payload + 22);
    heard.ack.snr_db = snr_step_db * int8_t(payload[24]);
    heard.wants_answer = (payload[25] & 1) != 0;
    heard.ack.is_behind = (payload[25] & 2) != 0;
    for (size_t bit = 0; bit < bitmap_bits; ++bit)
        heard.ack.held.push_back((payload[bitmap_offset + bit / 8] & 0x80 >> bit % 8) != 0);

    size_t first = table_end + crc_bytes;
    for (size_t entry = table; entry < table_end; entry += entry_bytes) {
        const size_t length = load_big_u16(payload + entry + 2);
        if (length == 0 || length + crc_bytes > count - first)
            return std::nullopt;
        if (crc_follows(payload + first, length))
            heard.packets.push_back(
                {load_big_u16(payload + entry), {payload + first, payload + first + length}});
        else
            ++heard.damaged_packets;
        first += length + crc_bytes;
    }
    if (first != count || heard.source_session == 0)
        return std::nullopt;
    return heard;
}

} // namespace gr::diffmimo::mac
