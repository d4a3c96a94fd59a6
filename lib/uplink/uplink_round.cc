// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink/uplink_round.h"

namespace gr::diffmimo
{

namespace
{

/// The header's mode in all rounds of a packet but the first.
constexpr int continues_packet = 1;

/// Calls visit(coded bit of the header, its place among the round's bits).
template <class Visit>
void for_each_own_header_bit(const scheme& link, Visit visit)
{
    const int carriers = link.carriers();
    const int round_bits = link.uplink().round_bits();
    for (int index = 0; index < own_header_bits(carriers) * carriers; ++index)
        visit(19 * index % header_coded_bits, index % carriers * round_bits + index / carriers);
}

} // namespace

round_sender::round_sender(const scheme& link, int user)
    : d_link(link), d_code(link.uplink()), d_encoder(d_code, user, link.carriers()),
      d_modulator(link.format), d_bits(size_t(link.carriers()) * d_code.round_bits())
{
}

void round_sender::write(const packet_info& packet, bool opens_packet, const uint8_t* bits,
                         cfloat* const* antennas)
{
    const burst_format& format = d_link.format;
    const auto header = encode_header(
        {air_format_version, opens_packet ? 0 : continues_packet, packet, format.scheme()});
    for_each_own_header_bit(d_link, [&](int bit, int place) { d_bits[place] = header[bit]; });
    const int payload_bits = d_link.width() / d_link.carriers();
    for (int k = 0; k < d_link.carriers(); ++k)
        std::copy_n(bits + k * payload_bits, payload_bits,
                    &d_bits[(k + 1) * d_code.round_bits() - payload_bits]);

    d_modulator.write_lead({air_format_version, 0, whole_round, format.scheme()}, antennas);
    const int slot_samples = format.map().slot_samples();
    for (int slot = 0; slot < d_code.round_slots(); ++slot) {
        const cfloat* const* carriers = d_encoder.slot(slot, d_bits.data());
        for (int m = 0; m < d_code.antennas; ++m) {
            cfloat* samples = antennas[m] + (format.lead_slots() + slot) * slot_samples;
            if (carriers[m] != nullptr)
                d_modulator.write_slot(carriers[m], samples);
            else
                std::fill_n(samples, slot_samples, cfloat());
        }
    }
}

round_reader::round_reader(const scheme& link)
    : d_link(link), d_code(link.uplink()),
      d_detector(d_code, link.settings.rx_antennas, link.carriers(),
                 link.settings.detector == "mmse"),
      d_bits(size_t(link.carriers()) * d_code.round_bits())
{
    if (link.settings.detector != "mmse" && link.settings.detector != "paper")
        refuse("detector ", link.settings.detector,
               " needs pilots or the channel itself, so it runs only in the simulator, without "
               "packets; try mmse");
}

bool round_reader::add_slot(const cfloat* const* antennas)
{
    d_detector.add_slot(d_slot, antennas);
    return ++d_slot == d_code.round_slots();
}

round_reader::user_round round_reader::read(int user, float* bits)
{
    d_detector.read_bits(user, d_bits.data());
    const int payload_bits = d_link.width() / d_link.carriers();
    for (int k = 0; k < d_link.carriers(); ++k)
        std::copy_n(&d_bits[(k + 1) * d_code.round_bits() - payload_bits], payload_bits,
                    bits + k * payload_bits);

    const user_tracker& tracker = d_detector.tracker();
    const carrier_map& map = d_link.format.map();
    user_round found;
    found.noise_variance = tracker.noise_variance();
    found.snr_db = 10 * std::log10(std::max(0.01F, tracker.power(user) / found.noise_variance - 1));
    found.cfo_spacings = tracker.radians_per_slot(user) / (2 * pi) * map.fft() / map.slot_samples();
    if (!tracker.heard(user))
        return found;

    std::array<float, header_coded_bits> soft{};
    for_each_own_header_bit(d_link, [&](int bit, int place) { soft[bit] += d_bits[place]; });
    const auto header = decode_header(soft, d_decoder);
    if (header && describe_mismatch(*header, d_link.format.scheme()).empty())
        found.opens = header->packet;
    else
        found.header_error = !header || header->mode != continues_packet;
    return found;
}

} // namespace gr::diffmimo
