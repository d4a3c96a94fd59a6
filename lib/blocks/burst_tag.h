// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/header.h"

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
    const pmt::pmt_t mean_alpha = pmt::intern("mean_alpha");
};

const tag_keys& keys();

/// Adds a key that the dictionary does not have yet.
inline pmt::pmt_t with(const pmt::pmt_t& dictionary, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    return pmt::acons(key, value, dictionary);
}

pmt::pmt_t describe_packet(const packet_info& packet);

/// Nothing unless `value` is a dictionary with a valid payload_bytes, fec and sequence.
std::optional<packet_info> read_packet(const pmt::pmt_t& value);

/// `fallback` unless `value` is an integer or a real number.
double as_number(const pmt::pmt_t& value, double fallback);

double read_number(const pmt::pmt_t& dictionary, const pmt::pmt_t& key, double fallback);

} // namespace gr::diffmimo
