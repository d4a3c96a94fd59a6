// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_detector.h"
#include "ofdm/antenna_arrays.h"

namespace gr::diffmimo
{

/// From the slots of one transmitter's bursts to packets: detection as the slots come, and the FEC
/// once the burst is whole.
class burst_decoder : public packet_reader
{
public:
    /// `link` must outlive the decoder.
    burst_decoder(const modem_config& link, reader_options options);

    void begin_burst(const received_burst& burst) override;
    cfloat* const* slot_room() override { return d_slot.at(); }
    void take_slot() override;
    void end_burst(bool whole) override;
    void cut_header() override;

    receiver_stats stats(const demodulator_stats& bursts, int user) const override;
    void set_alpha(const std::string& alpha) override { d_detector.set_alpha(alpha); }

private:
    const modem_config& d_link;
    burst_detector d_detector;
    payload_codec d_codec;
    antenna_arrays d_slot;
    packet_report d_packet;
    std::vector<float> d_soft;
    size_t d_next_bit = 0;
};

} // namespace gr::diffmimo
