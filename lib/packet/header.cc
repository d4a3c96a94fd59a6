// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/header.h"

#include "text/spec.h"

#include <boost/crc.hpp>

namespace gr::diffmimo
{

namespace
{

constexpr int field_bits = 82;
constexpr int crc_bits = 16;
constexpr int frame_slots_hash_bits = 7;
constexpr int code_hash_bits = 10;
constexpr int basis_hash_bits = 5;

using header_bytes = std::array<uint8_t, (field_bits + crc_bits + 7) / 8>;

/// In air format 2 the fields of the fingerprint after tx_antennas say what the mode is, so a
/// receiver needs no list of the transmitter's modes.
burst_header as_sent(burst_header header)
{
    if (const rung& ladder = header.packet.ladder; ladder.mode != 0)
        header = {ladder_format_version,
                  ladder.mode,
                  header.packet,
                  {header.scheme.tx_antennas, ladder.streams, 0, ladder.bits, 0}};
    return header;
}

bool is_known_rung(const burst_header& header)
{
    const auto [mode, streams, bits] = header.packet.ladder;
    const int fec = header.packet.fec;
    return mode != 0 && streams <= std::min(header.scheme.tx_antennas, max_ladder_antennas) &&
           (bits == 2 || bits == 4 || bits == 6 || (bits == 1 && streams == 1)) &&
           fec >= mode_0_fec_kinds && fec < int(fec_kinds().size()) &&
           header.scheme.frame_slots_hash == 0 && header.scheme.basis_hash == 0;
}

const fec_kind& header_fec() { return fec_kinds()[1]; }

/// Calls visit(field, bits, value sent as zero) in the order of transmission.
template <class Header, class Visit>
void for_each_field(Header& header, Visit visit)
{
    visit(header.version, 4, 0);
    visit(header.mode, 4, 0);
    visit(header.packet.fec, 4, 0);
    visit(header.packet.payload_bytes, 16, 0);
    visit(header.packet.sequence, 16, 0);
    visit(header.scheme.tx_antennas, 8, 1);
    visit(header.scheme.slots, 8, 1);
    visit(header.scheme.frame_slots_hash, frame_slots_hash_bits, 0);
    visit(header.scheme.code_hash, code_hash_bits, 0);
    visit(header.scheme.basis_hash, basis_hash_bits, 0);
}

void put(header_bytes& bytes, int& position, int value, int bits)
{
    for (; bits-- > 0; ++position)
        bytes[position / 8] |= uint8_t(((value >> bits) & 1) << (7 - position % 8));
}

int get(const header_bytes& bytes, int& position, int bits)
{
    int value = 0;
    for (; bits-- > 0; ++position)
        value = 2 * value + ((bytes[position / 8] >> (7 - position % 8)) & 1);
    return value;
}

/// Over the fields, followed by zeros up to a whole byte.
int checksum(header_bytes bytes)
{
    bytes[field_bits / 8] &= uint8_t(0xff00 >> field_bits % 8);
    boost::crc_ccitt_type crc;
    crc.process_bytes(bytes.data(), field_bits / 8 + 1);
    return crc.checksum();
}

int text_hash(const std::string& text, int bits)
{
    boost::crc_32_type crc;
    crc.process_bytes(text.data(), text.size());
    return int(crc.checksum() & ((1U << bits) - 1));
}

} // namespace

fingerprint make_fingerprint(int tx_antennas, int slots, int frame_slots, const std::string& code,
                             const std::string& basis)
{
    return {tx_antennas, slots, text_hash(concat(frame_slots), frame_slots_hash_bits),
            text_hash(code, code_hash_bits), text_hash(basis, basis_hash_bits)};
}

std::string describe_mismatch(const burst_header& header, const fingerprint& own)
{
    if (header.version != air_format_version && header.version != ladder_format_version)
        return concat("air format version ", header.version, " (here up to ", ladder_format_version,
                      ")");
    std::vector<std::string> parts;
    const auto note = [&](bool differs, const auto&... text) {
        if (differs)
            parts.push_back(concat(text...));
    };
    const fingerprint& sent = header.scheme;
    note(header.packet.payload_bytes == 0, "an empty payload");
    note(sent.tx_antennas != own.tx_antennas, "tx_antennas ", sent.tx_antennas, " (here ",
         own.tx_antennas, ")");
    if (header.version == ladder_format_version) {
        note(!is_known_rung(header), "an unknown kind of mode ", header.mode);
        return join(parts, ", ");
    }
    note(header.mode != 0, "unknown mode ", header.mode);
    note(header.packet.fec >= mode_0_fec_kinds, "unknown fec number ", header.packet.fec);
    note(sent.slots != own.slots, "slots ", sent.slots, " (here ", own.slots, ")");
    note(sent.frame_slots_hash != own.frame_slots_hash, "other frame_slots");
    note(sent.code_hash != own.code_hash, "another code");
    note(sent.basis_hash != own.basis_hash, "another basis");
    return join(parts, ", ");
}

std::array<uint8_t, header_coded_bits> encode_header(const burst_header& header)
{
    header_bytes bytes{};
    int position = 0;
    const burst_header sent = as_sent(header);
    for_each_field(
        sent, [&](int field, int bits, int origin) { put(bytes, position, field - origin, bits); });
    put(bytes, position, checksum(bytes), crc_bits);
    std::array<uint8_t, header_coded_bits> coded{};
    fec_encode(header_fec(), bytes.data(), position, coded.data());
    return coded;
}

std::optional<burst_header> decode_header(const std::array<float, header_coded_bits>& soft,
                                          fec_decoder& decoder)
{
    header_bytes bytes{};
    decoder.decode(header_fec(), soft.data(), field_bits + crc_bits, bytes.data());
    burst_header header;
    int position = 0;
    for_each_field(header, [&](int& field, int bits, int origin) {
        field = get(bytes, position, bits) + origin;
    });
    if (get(bytes, position, crc_bits) != checksum(bytes))
        return std::nullopt;
    if (header.version == ladder_format_version)
        header.packet.ladder = {header.mode, header.scheme.slots, header.scheme.code_hash};
    return header;
}

} // namespace gr::diffmimo
