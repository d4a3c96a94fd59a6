// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/link_plan.h"

namespace gr::diffmimo
{

/// All that is worked out once from the settings of a link with one transmitter.
class modem_config : public link_plan
{
public:
    /// Refuses settings that cannot work.
    explicit modem_config(const link_settings& wanted);

    codebook book;

    /// The detector reads this configuration's tables for as long as it lives.
    std::unique_ptr<word_detector> detector(const std::string& alpha, bool threaded = false) const;

    payload_codec codec() const override;
    std::string why_one_pass(int payload_bytes) const override;
    int word_slots() const override { return book.slots(); }
    int64_t samples(const packet_info& packet) const override { return format.samples(packet); }
    int bits_per_word() const override { return book.bits; }
    double med() const override { return book.min_distance_squared; }
    double diversity_product() const override;
    void require_air_format() const override;
    std::unique_ptr<packet_sender> sender(int user, int pad) const override;
    std::unique_ptr<packet_reader> reader(reader_options options) const override;

private:
    modem_config(const link_settings& checked, codebook&& compiled);

    detector_choice d_asked; ///< before alpha, which may change, has had its say
};

} // namespace gr::diffmimo
