// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/modem_config.h"

#include "code/distances.h"
#include "detect/search/lane_team.h"
#include "modem/burst_decoder.h"
#include "modem/burst_encoder.h"
#include "modem/ladder.h"

namespace gr::diffmimo
{

namespace
{

burst_format format_for(const link_settings& settings, const codebook& book)
{
    if (settings.frame_slots != 0 && settings.frame_slots <= book.reference_slots())
        refuse("frame_slots (", settings.frame_slots, ") must exceed the length of the reference (",
               book.reference_slots(), ")");
    return {carrier_map(settings.fft, settings.cp, settings.carriers),
            {book.reference_slots(), settings.slots, settings.frame_slots},
            book.packing.width(settings.carriers),
            make_fingerprint(settings.tx_antennas, settings.slots, settings.frame_slots,
                             book.family->identity(), book.basis_identity)};
}

codebook codebook_for(const link_settings& settings)
{
    return make_codebook(settings.code, settings.basis, settings.tx_antennas, settings.slots);
}

detector_choice asked_detector(const link_settings& settings, const codebook& book)
{
    return detector_choice(settings.detector).for_code(book, settings.code);
}

} // namespace

modem_config::modem_config(const link_settings& wanted)
    : modem_config(checked_settings(wanted), codebook_for(checked_settings(wanted)))
{
}

modem_config::modem_config(const link_settings& checked, codebook&& compiled)
    : link_plan(checked, format_for(checked, compiled),
                asked_detector(checked, compiled).for_alpha(checked.alpha)),
      book(std::move(compiled)), d_asked(asked_detector(checked, book))
{
    settings.code = book.code_name;
    settings.basis = book.basis_name;
    for (const packet_info& mode : ladder_of(settings))
        modes.push_back(mode);
    require_memory("the number of words in the code", book.rounds ? 0 : book.size(), carriers());
}

std::string modem_config::why_one_pass(int payload_bytes) const
{
    if (fec_kinds()[modes[0].fec].kept.empty())
        return "there is no FEC";
    const reader_options options;
    const iterative_decoder decoder(*this, options);
    return decoder.is_too_long(packet(payload_bytes, 0, 0))
               ? concat("packets of ", payload_bytes, " bytes would take too much memory")
               : decoder.why_not();
}

payload_codec modem_config::codec() const
{
    // Bits that words share have no carrier of their own.
    return book.packing.whole() ? link_plan::codec() : payload_codec(carriers(), width(), 1);
}

std::unique_ptr<word_detector> modem_config::detector(const std::string& alpha, bool threaded) const
{
    detector_setup setup{book, format.frame(), settings.rx_antennas, format.map().bins(), alpha};
    const double products = double(carriers()) * book.slots() * settings.rx_antennas *
                            (2.0 * settings.tx_antennas + (book.rounds ? 0 : book.size()));
    setup.threads = threaded ? threads_for(products) : 1;
    return d_asked.for_alpha(alpha).make(setup);
}

double modem_config::diversity_product() const
{
    return diffmimo::diversity_product(*book.family, settings.tx_antennas);
}

void modem_config::require_air_format() const
{
    link_plan::require_air_format();
    if (!book.differential)
        refuse("code ", settings.code,
               " needs the channel to be known, so it runs only in the simulator");
}

std::unique_ptr<packet_sender> modem_config::sender(int user, int pad) const
{
    require_air_format();
    require_range("user", user, 0, 0);
    return std::make_unique<burst_sender>(*this, pad);
}

std::unique_ptr<packet_reader> modem_config::reader(reader_options options) const
{
    require_air_format();
    return std::make_unique<burst_decoder>(*this, std::move(options));
}

} // namespace gr::diffmimo
