// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_detector.h"
#include "modem/iterative_decoder.h"

namespace gr::diffmimo
{

/// From the slots of one transmitter's bursts to packets. In mode 0 the link's detector takes the
/// slots as they come, and the Viterbi decoder the whole burst. The slots are kept for the
/// iterative decoder, which has the packets that then fail, and those of every other mode.
class burst_decoder : public packet_reader
{
public:
    /// `link` must outlive the decoder.
    burst_decoder(const modem_config& link, reader_options options);

    bool reads_ladder() const override { return d_link.modes.size() > 1; }
    void begin_burst(const received_burst& burst) override;
    cfloat* const* slot_room() override;
    void take_slot() override;
    void end_burst(bool whole) override;
    void cut_header() override;

    receiver_stats stats(const demodulator_stats& bursts, int user) const override;
    void set_alpha(const std::string& alpha) override { d_detector.set_alpha(alpha); }

private:
    const modem_config& d_link;
    burst_detector d_detector;
    payload_codec d_codec;
    iterative_decoder d_iterative;
    bool d_keeps_slots = false;
    aligned_vector<cfloat> d_slots; ///< [slot][antenna][carrier in whole tiles]
    size_t d_next_slot = 0;
    std::vector<cfloat*> d_slot;
    packet_report d_packet;
    std::vector<float> d_soft;
    size_t d_next_bit = 0;
};

} // namespace gr::diffmimo
