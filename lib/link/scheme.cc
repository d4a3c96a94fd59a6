// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/scheme.h"

#include "detect/search/lane_team.h"
#include "detect/tracking/alpha_rule.h"
#include "text/spec.h"
#include "uplink/uplink_round.h"

namespace gr::diffmimo
{

namespace
{

/// Values that a detector may keep for all carriers together, in any one of its tables.
constexpr int64_t max_detector_values = 1 << 26;

void require_memory(const std::string& what, int64_t per_carrier, int carriers)
{
    const int64_t values = per_carrier * tiles_for(carriers) * tile_lanes;
    if (values > max_detector_values) {
        refuse(what, " times carriers is ", values, ", over the limit of ", max_detector_values,
               "; make one of them smaller");
    }
}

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
    // Before the codebook is compiled, which takes seconds at these sizes.
    const int carriers = carrier_map(settings.fft, settings.cp, settings.carriers).carriers();
    require_memory("tx_antennas times rx_antennas", int64_t{antennas} * settings.rx_antennas,
                   carriers);
    require_memory("tx_antennas times slots", int64_t{antennas} * settings.slots, carriers);
    settings.alpha = canonical_alpha(settings.alpha);
    settings.detector = canonical_detector(settings.detector);
    settings.fec = fec_kinds()[fec_number(settings.fec)].name;
    return settings;
}

/// To the modulator and the demodulator a round is a burst of one long word.
burst_format round_format(const link_settings& settings, const uplink_code& code,
                          const carrier_map& map, const fingerprint& mark)
{
    constexpr int least_payload_bits = 8;
    constexpr int64_t max_round_samples = 1 << 25;
    if (settings.frame_slots != 0)
        refuse("frame_slots does not apply to an uplink; the code's option blocks sets how many "
               "blocks follow a reference");
    const int payload_bits = code.round_bits() - own_header_bits(map.carriers());
    if (payload_bits < least_payload_bits)
        refuse("code ", code.name(), " leaves no room after its header; use more blocks");
    if (int64_t{code.round_slots()} * map.slot_samples() * code.antennas > max_round_samples)
        refuse("a round of code ", code.name(), " is over the limit of ", max_round_samples,
               " samples on a user's antennas together; use fewer blocks");
    require_memory("users times tx_antennas times the larger of that and rx_antennas",
                   int64_t{code.first_slots()} * std::max(code.first_slots(), settings.rx_antennas),
                   map.carriers());
    require_memory("users times the bits of a round", int64_t{code.users} * code.round_bits(),
                   map.carriers());
    return {map,
            {code.reference_slots(), code.blocks * code.block_slots(), 0},
            map.carriers() * payload_bits,
            mark};
}

burst_format format_for(const link_settings& settings, const codebook& book)
{
    const carrier_map map(settings.fft, settings.cp, settings.carriers);
    const fingerprint mark =
        make_fingerprint(settings.tx_antennas, settings.slots, settings.frame_slots,
                         book.family->identity(), book.basis_identity);
    if (const uplink_code* uplink = uplink_of(book))
        return round_format(settings, *uplink, map, mark);
    if (settings.frame_slots != 0 && settings.frame_slots <= book.reference_slots())
        refuse("frame_slots (", settings.frame_slots, ") must exceed the length of the reference (",
               book.reference_slots(), ")");
    return {map,
            {book.reference_slots(), settings.slots, settings.frame_slots},
            book.packing.width(map.carriers()),
            mark};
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
}

payload_codec scheme::codec() const
{
    // Bits that words share have no carrier of their own.
    return book.packing.whole() ? payload_codec(carriers(), width() / carriers())
                                : payload_codec(width(), 1);
}

std::unique_ptr<word_detector> scheme::detector(const std::string& alpha, bool threaded) const
{
    require_one_user();
    detector_setup setup{book, format.frame(), settings.rx_antennas, format.map().bins(), alpha};
    const double products = double(carriers()) * book.slots() * settings.rx_antennas *
                            (2.0 * settings.tx_antennas + (book.rounds ? 0 : book.size()));
    setup.threads = threaded ? threads_for(products) : 1;
    return make_detector(settings.detector, setup);
}

int64_t scheme::samples(const packet_info& packet) const
{
    return is_uplink() ? format.words(packet) * format.samples(whole_round)
                       : format.samples(packet);
}

channel_plan scheme::channel(const channel_settings& wanted) const
{
    channel_plan plan(wanted, format, settings.rx_antennas, users());
    if (is_uplink())
        plan.word_slots = uplink().block_slots();
    return plan;
}

bool scheme::is_uplink() const { return uplink_of(book) != nullptr; }
int scheme::users() const { return is_uplink() ? uplink().users : 1; }

const uplink_code& scheme::uplink() const
{
    if (!is_uplink())
        refuse("code ", settings.code,
               " is for one user, and an uplink needs stbc-sm, mu-dsm or mu-alamouti");
    return *uplink_of(book);
}

void scheme::require_one_user() const
{
    if (is_uplink())
        refuse("code ", settings.code,
               " is for several users; it runs in diffmimo ber, and in the blocks "
               "uplink_transmitter and uplink_receiver");
}

void scheme::require_air_format() const
{
    if (settings.tx_antennas > max_air_antennas) {
        refuse("tx_antennas is limited to ", max_air_antennas,
               " in a burst; only the simulator takes ", settings.tx_antennas);
    }
    if (!book.differential && !is_uplink())
        refuse("code ", settings.code,
               " needs the channel to be known, so it runs only in the simulator");
}

} // namespace gr::diffmimo
