// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_encoder.h"

namespace gr::diffmimo
{

burst_encoder::burst_encoder(const modem_config& link)
    : d_link(link), d_codec(link.codec()), d_encoder(link.book, link.carriers()),
      d_word(link.book.tx_antennas(), link.carriers() * link.book.slots()),
      d_labels(link.carriers())
{
}

void burst_encoder::start(const packet_info& packet, const uint8_t* payload)
{
    d_bits.resize(d_codec.air_bits(packet));
    d_codec.encode(packet, payload, d_bits.data());
    d_next_bit = 0;
    d_slot = 0;
    d_frame = d_link.format.frame_of(packet);
    d_rung = packet.ladder;
    if (d_rung.mode != 0 && std::exchange(d_streams_mode, d_rung.mode) != d_rung.mode)
        d_streams.emplace(d_rung.streams, d_rung.bits, d_link.settings.tx_antennas,
                          d_link.format.map().bins());
}

const cfloat* const* burst_encoder::next_slot()
{
    const int64_t position = d_frame.slot_in_frame(d_slot++);
    if (d_rung.mode != 0) {
        if (position < d_frame.reference_slots)
            d_streams->write_reference(int(position), d_word.at());
        else
            d_streams->encode(&d_bits[(position - d_frame.reference_slots) * d_link.carriers() *
                                      d_rung.word_bits()],
                              d_word.at());
        return d_word.at();
    }
    if (position < d_frame.reference_slots) {
        d_encoder.write_reference(int(position), d_word.at());
        return d_word.at();
    }
    const auto slot_in_word = int(position % d_frame.word_slots);
    if (slot_in_word == 0) {
        d_link.book.packing.pack(&d_bits[d_next_bit], d_labels);
        d_next_bit += d_link.width();
        d_encoder.encode(d_labels.data(), d_word.at());
    }
    return d_word.at(slot_in_word * d_link.carriers());
}

burst_sender::burst_sender(const modem_config& link, int pad)
    : d_format(link.format), d_encoder(link), d_modulator(d_format), d_pad(pad),
      d_lead(d_format.tx_antennas())
{
    require_range("pad", pad, 0, max_pad);
}

void burst_sender::start(const packet_info& packet, const uint8_t* payload)
{
    d_encoder.start(packet, payload);
    d_packet = packet;
    d_lead_is_due = true;
    d_slots_left = d_format.body_slots(packet);
}

packet_sender::piece burst_sender::next() const
{
    const int slot = d_format.map().slot_samples();
    if (d_lead_is_due)
        return {d_pad + d_format.lead_slots(d_packet) * slot, d_packet,
                d_format.samples(d_packet) + 2L * d_pad};
    return {d_slots_left == 0 ? 0 : slot + (d_slots_left == 1 ? d_pad : 0), {}, 0};
}

void burst_sender::write(cfloat* const* antennas)
{
    if (std::exchange(d_lead_is_due, false)) {
        for (size_t m = 0; m < d_lead.size(); ++m)
            d_lead[m] = std::fill_n(antennas[m], d_pad, cfloat());
        return d_modulator.write_lead({air_format_version, 0, d_packet, d_format.scheme()},
                                      d_lead.data());
    }
    const cfloat* const* carriers = d_encoder.next_slot();
    const int zeros = --d_slots_left == 0 ? d_pad : 0;
    for (size_t m = 0; m < d_lead.size(); ++m) {
        d_modulator.write_slot(carriers[m], antennas[m]);
        std::fill_n(antennas[m] + d_format.map().slot_samples(), zeros, cfloat());
    }
}

} // namespace gr::diffmimo
