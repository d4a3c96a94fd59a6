// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"

#include "text/spec.h"

namespace gr::diffmimo
{

const tag_keys& keys()
{
    static const tag_keys interned;
    return interned;
}

pmt::pmt_t burst_length_key(const std::string& burst_tag)
{
    if (burst_tag.empty() || pmt::intern(burst_tag) == keys().burst)
        refuse("burst_tag must be a name of its own, such as burst_len");
    return pmt::intern(burst_tag);
}

pmt::pmt_t describe_packet(const packet_info& packet)
{
    pmt::pmt_t value =
        with(pmt::make_dict(), keys().payload_bytes, pmt::from_long(packet.payload_bytes));
    value = with(value, keys().fec, pmt::intern(fec_kinds()[packet.fec].name));
    value = with(value, keys().mode, pmt::from_long(packet.ladder.mode));
    return with(value, keys().sequence, pmt::from_long(packet.sequence));
}

double as_number(const pmt::pmt_t& value, double fallback)
{
    if (pmt::is_uint64(value))
        return double(pmt::to_uint64(value));
    return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value) : fallback;
}

double read_number(const pmt::pmt_t& dictionary, const pmt::pmt_t& key, double fallback)
{
    return as_number(pmt::dict_ref(dictionary, key, pmt::PMT_NIL), fallback);
}

received_burst read_burst(const packet_info& packet, const pmt::pmt_t& tag)
{
    // For slots that come without a noise estimate, straight from a reference_inserter say.
    constexpr double assumed_noise_variance = 0.01;
    return {packet, 0, read_number(tag, keys().cfo_spacings, 0), read_number(tag, keys().snr_db, 0),
            float(read_number(tag, keys().noise_variance, assumed_noise_variance))};
}

pmt::pmt_t make_pdu(const pmt::pmt_t& tag, const packet_report& packet)
{
    const pmt::pmt_t metadata = pmt::dict_add(tag, keys().passes, pmt::from_long(packet.passes));
    return pmt::cons(
        pmt::dict_add(metadata, keys().mean_alpha, pmt::from_double(packet.mean_alpha)),
        pmt::init_u8vector(packet.burst.packet.payload_bytes, packet.payload));
}

std::optional<packet_info> read_packet(const pmt::pmt_t& value)
{
    if (!pmt::is_dict(value))
        return std::nullopt;
    const double bytes = read_number(value, keys().payload_bytes, 0);
    const double sequence = read_number(value, keys().sequence, -1);
    const pmt::pmt_t fec = pmt::dict_ref(value, keys().fec, pmt::PMT_NIL);
    if (!(bytes >= 1 && bytes <= max_payload_bytes && sequence >= 0 &&
          sequence < sequence_numbers && pmt::is_symbol(fec)))
        return std::nullopt;
    for (size_t number = 0; number < fec_kinds().size(); ++number) {
        if (pmt::symbol_to_string(fec) == fec_kinds()[number].name)
            return packet_info{int(bytes), int(number), int(sequence)};
    }
    return std::nullopt;
}

} // namespace gr::diffmimo
