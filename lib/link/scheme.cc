// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/scheme.h"

#include "code/code.h"
#include "detect/alpha_rule.h"
#include "text/spec.h"

namespace gr::diffmimo
{

namespace
{

/// Values that a detector may keep for all carriers together, in any one of its tables.
constexpr int64_t max_detector_values = 1 << 26;

link_settings checked(link_settings settings)
{
    const int antennas = settings.tx_antennas;
    require_range("tx_antennas", antennas, 1, 1024);
    require_range("rx_antennas", settings.rx_antennas, 1, 1024);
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
    settings.alpha = canonical_alpha(settings.alpha);
    settings.detector = canonical_detector(settings.detector);
    settings.fec = fec_kinds()[fec_number(settings.fec)].name;
    return settings;
}

void require_memory(const std::string& what, int64_t per_carrier, int carriers)
{
    const int64_t values = per_carrier * tiles_for(carriers) * tile_lanes;
    if (values > max_detector_values) {
        refuse(what, " times carriers is ", values, ", over the limit of ", max_detector_values,
               "; make one of them smaller");
    }
}

burst_format format_for(const link_settings& settings, const codebook& book)
{
    const carrier_map map(settings.fft, settings.cp, settings.carriers);
    if (settings.frame_slots != 0 && settings.frame_slots <= book.reference_slots())
        refuse("frame_slots (", settings.frame_slots, ") must exceed the length of the reference (",
               book.reference_slots(), ")");
    return {map,
            {book.reference_slots(), settings.slots, settings.frame_slots},
            book.packing.width(map.carriers()),
            make_fingerprint(settings.tx_antennas, settings.slots, settings.frame_slots,
                             book.family->identity(), book.basis_identity)};
}

} // namespace

scheme::scheme(const link_settings& wanted)
    : given(wanted), settings(checked(wanted)),
      book(make_codebook(settings.code, settings.basis, settings.tx_antennas, settings.slots)),
      format(format_for(settings, book)), fec(fec_number(settings.fec))
{
    settings.code = book.code_name;
    settings.basis = book.basis_name;
    settings.detector = detector_for_code(settings.detector, book, given.code);
    require_memory("the number of words in the code", book.rounds ? 0 : book.size(), carriers());
    require_memory("tx_antennas times rx_antennas",
                   int64_t{settings.tx_antennas} * settings.rx_antennas, carriers());
    require_memory("tx_antennas times slots", int64_t{settings.tx_antennas} * settings.slots,
                   carriers());
}

payload_codec scheme::codec() const
{
    // Bits that words share have no carrier of their own.
    return book.packing.whole() ? payload_codec(carriers(), width() / carriers())
                                : payload_codec(width(), 1);
}

std::unique_ptr<word_detector> scheme::detector(const std::string& alpha) const
{
    return make_detector(settings.detector,
                         {book, format.frame(), settings.rx_antennas, format.map().bins(), alpha});
}

void scheme::require_air_format() const
{
    if (settings.tx_antennas > max_air_antennas) {
        refuse("tx_antennas is limited to ", max_air_antennas,
               " in a burst; only the simulator takes ", settings.tx_antennas);
    }
    if (!book.differential)
        refuse("code ", settings.code,
               " needs the channel to be known, so it runs only in the simulator");
}

} // namespace gr::diffmimo
