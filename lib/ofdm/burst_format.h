// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_map.h"
#include "ofdm/frame_layout.h"
#include "packet/payload_codec.h"

namespace gr::diffmimo
{

constexpr int preamble_slots = 4;

/// The shape of a burst: its lead, which is the preamble and the header, then a body of references
/// and data.
///
/// In the lead each carrier comes from one antenna alone, so antennas cannot cancel in the air.
/// The preamble's slots continue each other's phase and have the signs +, +, - and a sequence: the
/// flip marks the time, and the sequence gives whole carrier spacings of frequency offset.
class burst_format
{
public:
    /// `width` is the bits that all carriers together send in one word's time.
    burst_format(carrier_map map, frame_layout frame, int width, fingerprint scheme);

    const carrier_map& map() const { return d_map; }
    const frame_layout& frame() const { return d_frame; }
    const fingerprint& scheme() const { return d_scheme; }
    int width() const { return d_width; }
    int tx_antennas() const { return d_scheme.tx_antennas; }

    /// Of a unit carrier in the time domain. Antennas share one total power, set so that up to
    /// four of them each have an RMS of 0.2, which is 14 dB under full scale.
    float carrier_amplitude() const;

    int header_slots() const { return (header_coded_bits - 1) / d_map.carriers() + 1; }
    int lead_slots() const { return preamble_slots + header_slots(); }
    int64_t words(const packet_info& packet) const { return payload_words(packet, d_width); }
    int64_t body_slots(const packet_info& packet) const { return d_frame.slots_for(words(packet)); }
    int64_t samples(const packet_info& packet) const
    {
        return (lead_slots() + body_slots(packet)) * d_map.slot_samples();
    }

    /// The preamble's slots, one after the other.
    const std::vector<cfloat>& preamble() const { return d_preamble; }

    /// The signs of the preamble's last slot.
    const std::vector<float>& sequence() const { return d_sequence; }

    /// Writes the carriers of all slots of the lead.
    void write_lead(const burst_header& header, cfloat* slots) const;

    /// Gathers the header's soft bits from its slots, already equalised and combined.
    std::array<float, header_coded_bits> header_soft_bits(const cfloat* slots) const;

private:
    /// Calls visit(coded bit, place of its copy on I, place of its copy on Q).
    template <class Visit>
    void for_each_header_bit(Visit visit) const;

    carrier_map d_map;
    frame_layout d_frame;
    int d_width;
    fingerprint d_scheme;
    std::vector<float> d_sequence;
    std::vector<cfloat> d_preamble;
};

} // namespace gr::diffmimo
