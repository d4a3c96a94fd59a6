// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink/uplink_config.h"

namespace gr::diffmimo
{

namespace
{

uplink_code code_for(const link_settings& settings)
{
    const spec options("code", settings.code);
    if (settings.slots != 1)
        options.reject("has words of its own length, so leave slots (-T) out; the length of the "
                       "second sub-block is an option of the code, as in ",
                       options.name(), ":slots=4");
    uplink_code code(options, settings.tx_antennas);
    if (const auto basis = lower_case(trimmed(settings.basis));
        basis != "auto" && basis != "sparse")
        refuse("basis must be auto or sparse with code ", code.name());
    return code;
}

burst_format round_format(const link_settings& settings, const uplink_code& code)
{
    const carrier_map map(settings.fft, settings.cp, settings.carriers);
    constexpr int least_payload_bits = 8;
    constexpr int64_t max_round_samples = 1 << 25;
    if (settings.frame_slots != 0)
        refuse("frame_slots does not apply to an uplink; the code's option blocks sets how many "
               "blocks follow a reference");
    const int own_header_bits = (header_coded_bits - 1) / map.carriers() + 1;
    const int payload_bits = code.round_bits() - own_header_bits;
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
            {code.reference_slots(), code.blocks * code.block_slots(), 0, false},
            map.carriers() * payload_bits,
            make_fingerprint(code.antennas, 1, 0, code.name(), "sparse")};
}

detector_choice uplink_detection(const link_settings& settings)
{
    using kind = detector_kind;
    detector_choice asked(settings.detector);
    if (asked.kind == kind::automatic)
        return detector_choice("mmse");
    if ((asked.kind != kind::mmse && asked.kind != kind::ls && asked.kind != kind::paper &&
         !asked.coherent) ||
        asked.options.has("differential"))
        refuse("detector ", asked.name, " is for one user; code ",
               spec("code", settings.code).name(),
               " takes mmse or paper, and in the simulator coherent or ls");
    return asked;
}

} // namespace

uplink_config::uplink_config(const link_settings& wanted)
    : uplink_config(checked_settings(wanted), code_for(checked_settings(wanted)))
{
}

uplink_config::uplink_config(const link_settings& checked, uplink_code&& made)
    : link_plan(checked, round_format(checked, made), uplink_detection(checked)),
      code(std::move(made))
{
    settings.code = code.name();
    settings.basis = "sparse";
}

} // namespace gr::diffmimo
