// SPDX-License-Identifier: GPL-3.0-or-later
#include "pieces/file_piece.h"

#include <boost/endian/conversion.hpp>

namespace gr::diffmimo
{

namespace
{

constexpr uint8_t mark = 0xdf;
constexpr uint8_t version = 1;
constexpr uint64_t unknown_length = (uint64_t{1} << 40) - 1;

} // namespace

void file_piece::write(uint8_t* header) const
{
    header[0] = mark;
    header[1] = version;
    boost::endian::store_big_u32(header + 2, transfer);
    boost::endian::store_big_u40(header + 6, offset);
    boost::endian::store_big_u40(header + 11, file_bytes.value_or(unknown_length));
}

std::optional<file_piece> file_piece::read(const uint8_t* payload, uint64_t payload_bytes)
{
    if (payload_bytes < header_bytes || payload[0] != mark || payload[1] != version)
        return std::nullopt;
    file_piece piece{
        boost::endian::load_big_u32(payload + 2), boost::endian::load_big_u40(payload + 6), {}};
    const uint64_t length = boost::endian::load_big_u40(payload + 11);
    if (piece.offset + payload_bytes - header_bytes > length)
        return std::nullopt;
    if (length != unknown_length)
        piece.file_bytes = length;
    return piece;
}

} // namespace gr::diffmimo
