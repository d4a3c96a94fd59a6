// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_layout.h"
#include "ofdm/lead_format.h"
#include "packet/payload_codec.h"

namespace gr::diffmimo
{

/// The shape of a burst: its lead, which is the preamble and the header, then a body of references
/// and data.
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

    const lead_format& lead(bool sturdy) const { return sturdy ? d_sturdy_lead : d_short_lead; }

    /// Without a packet, of air format 1.
    int lead_slots(const packet_info& packet = {}) const
    {
        return lead(packet.sturdy_lead).slots();
    }

    /// Of a packet's own mode; frame() and width() are mode 0's.
    frame_layout frame_of(const packet_info& packet) const
    {
        return packet.ladder.mode == 0 ? d_frame
                                       : frame_layout{packet.ladder.reference_slots(), 1, 0};
    }
    int64_t words(const packet_info& packet) const
    {
        return payload_words(packet, packet.ladder.mode == 0
                                         ? d_width
                                         : d_map.carriers() * packet.ladder.word_bits());
    }
    int64_t body_slots(const packet_info& packet) const
    {
        return frame_of(packet).slots_for(words(packet));
    }
    int64_t samples(const packet_info& packet) const
    {
        return (lead_slots(packet) + body_slots(packet)) * d_map.slot_samples();
    }

private:
    carrier_map d_map;
    frame_layout d_frame;
    int d_width;
    fingerprint d_scheme;
    lead_format d_short_lead;
    lead_format d_sturdy_lead;
};

} // namespace gr::diffmimo
