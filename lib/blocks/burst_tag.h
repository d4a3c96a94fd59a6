// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/packet_reader.h"

#include <pmt/pmt.h>

/// The tag on a burst's first item, between any two blocks of a link. Its value is a dictionary,
/// which each block hands on whole.
namespace gr::diffmimo
{

struct tag_keys {
    const pmt::pmt_t burst = pmt::intern("diffmimo_burst");
    const pmt::pmt_t alpha = pmt::intern("diffmimo_alpha");
    const pmt::pmt_t pdus = pmt::intern("pdus");

    const pmt::pmt_t tx_time = pmt::intern("tx_time");
    const pmt::pmt_t rx_time = pmt::intern("rx_time");
    const pmt::pmt_t rx_rate = pmt::intern("rx_rate");

    const pmt::pmt_t payload_bytes = pmt::intern("payload_bytes");
    const pmt::pmt_t fec = pmt::intern("fec");
    const pmt::pmt_t sequence = pmt::intern("sequence");
    const pmt::pmt_t arrival_sample = pmt::intern("arrival_sample");
    const pmt::pmt_t snr_db = pmt::intern("snr_db");
    const pmt::pmt_t cfo_spacings = pmt::intern("cfo_spacings");
    const pmt::pmt_t noise_variance = pmt::intern("noise_variance");
    const pmt::pmt_t mode = pmt::intern("mode");
    const pmt::pmt_t passes = pmt::intern("passes");
    const pmt::pmt_t user = pmt::intern("user");
    const pmt::pmt_t mean_alpha = pmt::intern("mean_alpha");
};

const tag_keys& keys();

/// Adds a key that the dictionary does not have yet.
inline pmt::pmt_t with(const pmt::pmt_t& dictionary, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    return pmt::acons(key, value, dictionary);
}

/// The key of the tag that gives a burst's length. Refuses a name that cannot be one.
pmt::pmt_t burst_length_key(const std::string& burst_tag);

pmt::pmt_t describe_packet(const packet_info& packet);

/// Nothing unless `value` is a dictionary with a valid payload_bytes, fec and sequence.
std::optional<packet_info> read_packet(const pmt::pmt_t& value);

/// `fallback` unless `value` is an integer or a real number.
double as_number(const pmt::pmt_t& value, double fallback);

double read_number(const pmt::pmt_t& dictionary, const pmt::pmt_t& key, double fallback);

/// What the tag of a burst with this packet says of how it was heard.
received_burst read_burst(const packet_info& packet, const pmt::pmt_t& tag);

/// A good packet's PDU, whose metadata is its burst's tag and what decoding has shown.
pmt::pmt_t make_pdu(const pmt::pmt_t& tag, const packet_report& packet);

} // namespace gr::diffmimo
