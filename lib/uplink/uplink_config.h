// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/link_plan.h"
#include "uplink/round.h"
#include "uplink/uplink_code.h"

namespace gr::diffmimo
{

/// All that is worked out once from the settings of an uplink.
///
/// On the air, time is cut into rounds, each a burst that all users send at once. All send the same
/// preamble and header, which add up like echoes, so the demodulator sees one burst of one long
/// word. Each user's own header takes the first bits of its round, and a packet fills whole rounds.
class uplink_config : public link_plan
{
public:
    /// Refuses settings that cannot work.
    explicit uplink_config(const link_settings& wanted);

    uplink_code code;

    /// A round's bits lie carrier by carrier. Of each carrier's, these last ones are the packet's.
    int payload_bits() const { return width() / carriers(); }
    int first_payload_bit(int carrier) const
    {
        return (carrier + 1) * code.round_bits() - payload_bits();
    }

    /// Calls visit(coded bit of a user's own header, its place among the round's bits).
    template <class Visit>
    void for_each_own_header_bit(Visit visit) const
    {
        for (int index = 0; index < (code.round_bits() - payload_bits()) * carriers(); ++index)
            visit(19 * index % header_coded_bits,
                  index % carriers() * code.round_bits() + index / carriers());
    }

    std::string why_one_pass(int /*payload_bytes*/) const override
    {
        return "an uplink has its own detectors";
    }
    int users() const override { return code.users; }
    int word_slots() const override { return code.block_slots(); }
    int64_t samples(const packet_info& packet) const override
    {
        return format.words(packet) * format.samples(whole_round);
    }
    int bits_per_word() const override { return code.block_bits(); }
    double med() const override { return code.min_distance_squared(); }
    double diversity_product() const override { return code.diversity_product(); }

    // In round_sender.cc and round_decoder.cc.
    std::unique_ptr<packet_sender> sender(int user, int pad) const override;
    std::unique_ptr<packet_reader> reader(reader_options options) const override;

private:
    uplink_config(const link_settings& checked, uplink_code&& made);
};

} // namespace gr::diffmimo
