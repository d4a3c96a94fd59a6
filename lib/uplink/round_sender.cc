// SPDX-License-Identifier: GPL-3.0-or-later
// One user of an uplink: from a payload to the samples of its rounds.
#include "ofdm/modulator.h"
#include "uplink/uplink_config.h"
#include "uplink/uplink_encoder.h"

namespace gr::diffmimo
{

namespace
{

class round_sender : public packet_sender
{
public:
    round_sender(const uplink_config& link, int user)
        : d_link(link), d_codec(link.codec()), d_encoder(link.code, user, link.carriers()),
          d_modulator(link.format), d_round(size_t(link.carriers()) * link.code.round_bits())
    {
    }

    void start(const packet_info& packet, const uint8_t* payload) override
    {
        d_packet = packet;
        d_bits.resize(d_codec.air_bits(packet));
        d_codec.encode(packet, payload, d_bits.data());
        d_next_bit = 0;
    }

    piece next() const override
    {
        const int64_t samples = d_link.format.samples(whole_round);
        return d_next_bit < d_bits.size() ? piece{int(samples), whole_round, samples} : piece{};
    }

    void write(cfloat* const* antennas) override
    {
        const burst_format& format = d_link.format;
        fill_round();
        d_modulator.write_lead({air_format_version, 0, whole_round, format.scheme()}, antennas);
        const int slot_samples = format.map().slot_samples();
        for (int slot = 0; slot < d_link.code.round_slots(); ++slot) {
            const cfloat* const* carriers = d_encoder.slot(slot, d_round.data());
            for (int m = 0; m < d_link.code.antennas; ++m) {
                cfloat* samples = antennas[m] + (format.lead_slots() + slot) * slot_samples;
                if (carriers[m] != nullptr)
                    d_modulator.write_slot(carriers[m], samples);
                else
                    std::fill_n(samples, slot_samples, cfloat());
            }
        }
    }

    const std::vector<uint8_t>& bits() const override { return d_bits; }

private:
    void fill_round()
    {
        const auto header =
            encode_header({air_format_version, d_next_bit == 0 ? 0 : continues_packet, d_packet,
                           d_link.format.scheme()});
        d_link.for_each_own_header_bit([&](int bit, int place) { d_round[place] = header[bit]; });
        for (int k = 0; k < d_link.carriers(); ++k, d_next_bit += d_link.payload_bits())
            std::copy_n(&d_bits[d_next_bit], d_link.payload_bits(),
                        &d_round[d_link.first_payload_bit(k)]);
    }

    const uplink_config& d_link;
    payload_codec d_codec;
    uplink_encoder d_encoder;
    modulator d_modulator;
    packet_info d_packet;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_round;
    size_t d_next_bit = 0;
};

} // namespace

/// Rounds follow each other without a gap, so they take no padding.
std::unique_ptr<packet_sender> uplink_config::sender(int user, int /*pad*/) const
{
    require_range("user", user, 0, users() - 1);
    return std::make_unique<round_sender>(*this, user);
}

} // namespace gr::diffmimo
