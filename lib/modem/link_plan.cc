// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/link_plan.h"

#include "detect/tracking/alpha_rule.h"

namespace gr::diffmimo
{

void require_memory(const std::string& what, int64_t per_carrier, int carriers)
{
    constexpr int64_t max_detector_values = 1 << 26;
    const int64_t values = per_carrier * tiles_for(carriers) * tile_lanes;
    if (values > max_detector_values) {
        refuse(what, " times carriers is ", values, ", over the limit of ", max_detector_values,
               "; make one of them smaller");
    }
}

link_settings checked_settings(link_settings settings)
{
    const int antennas = settings.tx_antennas;
    require_range("tx_antennas", antennas, 1, 1024);
    require_range("rx_antennas", settings.rx_antennas, 1, max_rx_antennas);
    if (settings.slots < 1 || antennas % settings.slots != 0)
        refuse("slots (", settings.slots, ") must divide tx_antennas (", antennas, "); try 1 or ",
               antennas);
    require_range("frame_slots", settings.frame_slots, 0, 1 << 30);
    if (settings.frame_slots != 0 &&
        (settings.frame_slots <= antennas || settings.frame_slots % settings.slots != 0)) {
        refuse("frame_slots (", settings.frame_slots, ") must exceed tx_antennas (", antennas,
               "), the length of the reference, and be a multiple of slots (", settings.slots,
               "); try ", 20 * antennas, ", or 0 for one reference in each burst");
    }
    // Before the codebook is compiled, which takes seconds at these sizes.
    const int carriers = carrier_map(settings.fft, settings.cp, settings.carriers).carriers();
    require_memory("tx_antennas times rx_antennas", int64_t{antennas} * settings.rx_antennas,
                   carriers);
    require_memory("tx_antennas times slots", int64_t{antennas} * settings.slots, carriers);
    settings.alpha = canonical_alpha(settings.alpha);
    settings.detector = detector_choice(settings.detector).name;
    settings.fec = fec_kinds()[fec_number(settings.fec)].name;
    return settings;
}

link_plan::link_plan(link_settings resolved, burst_format bursts, detector_choice chosen)
    : settings(std::move(resolved)), format(std::move(bursts)),
      detection(std::move(chosen)), modes{{0, fec_number(settings.fec), 0}}
{
    settings.detector = detection.name;
}

packet_info link_plan::packet(int payload_bytes, int sequence, int mode) const
{
    if (mode < 0 || mode >= int(modes.size())) {
        std::vector<std::string> known;
        known.reserve(modes.size());
        for (const packet_info& one : modes)
            known.push_back(concat(one.ladder.mode, " (",
                                   std::round(100 * payload_bits_per_carrier(one)) / 100, ")"));
        refuse(
            "mode ", mode,
            " does not exist on this link; the modes, with their payload bits on a carrier, are ",
            join(known, ", "));
    }
    packet_info chosen = modes[mode];
    chosen.payload_bytes = payload_bytes;
    chosen.sequence = sequence;
    return chosen;
}

double link_plan::payload_bits_per_carrier(const packet_info& mode) const
{
    const std::string& kept = fec_kinds()[mode.fec].kept;
    const double rate =
        kept.empty() ? 1
                     : double(kept.size()) / 2 / double(std::count(kept.begin(), kept.end(), '1'));
    return rate * (mode.ladder.mode != 0
                       ? mode.ladder.word_bits()
                       : double(width()) / (carriers() * format.frame().word_slots));
}

void link_plan::require_air_format() const
{
    if (settings.tx_antennas > max_air_antennas) {
        refuse("tx_antennas is limited to ", max_air_antennas,
               " in a burst; only the simulator takes ", settings.tx_antennas);
    }
}

} // namespace gr::diffmimo
