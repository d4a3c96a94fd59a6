// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "ofdm/modulator.h"
#include "text/spec.h"

#include <gnuradio/diffmimo/ofdm_modulator.h>

namespace gr::diffmimo
{

namespace
{

class ofdm_modulator_impl : public ofdm_modulator, public burst_stage
{
public:
    ofdm_modulator_impl(const link_config& config, const std::string& burst_tag, int pad)
        : gr::block("diffmimo_ofdm_modulator",
                    ports<cfloat>(config.settings().tx_antennas, config.settings().carriers),
                    ports<cfloat>(config.settings().tx_antennas)),
          burst_stage(config), d_link(modem_of(config)), d_modulator(d_link.format),
          d_length_key(burst_length_key(burst_tag)), d_pad(pad),
          d_slot_samples(d_link.format.map().slot_samples())
    {
        require_range("pad", pad, 0, max_pad);
        set_relative_rate(d_slot_samples, 1);
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        const burst_format& format = d_link.format;
        tag_next(keys().burst, tag);
        tag_next(d_length_key, pmt::from_long(format.samples(packet) + 2L * d_pad));
        send_zeros(d_pad);
        burst_header header;
        header.packet = packet;
        header.scheme = format.scheme();
        d_modulator.write_lead(header, emit<cfloat>(format.lead_slots(packet) * d_slot_samples));
        d_slots_left = format.body_slots(packet);
        return d_slots_left;
    }

    int continue_burst(int /*items*/) override
    {
        const cfloat* const* in = input<cfloat>();
        cfloat* const* out = emit<cfloat>(d_slot_samples);
        for (int m = 0; m < d_link.book.tx_antennas(); ++m)
            d_modulator.write_slot(in[m], out[m]);
        --d_slots_left;
        return 1;
    }

    /// A radio waits for as many samples as the length tag promised, even if the burst was cut.
    void end_burst(bool /*whole*/) override
    {
        for (; d_slots_left > 0; --d_slots_left)
            send_zeros(d_slot_samples);
        send_zeros(d_pad);
    }

    void send_zeros(int count)
    {
        cfloat* const* out = emit<cfloat>(count);
        for (int m = 0; m < d_link.book.tx_antennas(); ++m)
            std::fill_n(out[m], count, cfloat());
    }

    const modem_config& d_link;
    modulator d_modulator;
    pmt::pmt_t d_length_key;
    int d_pad;
    int d_slot_samples;
    int64_t d_slots_left = 0;
};

} // namespace

ofdm_modulator::sptr ofdm_modulator::make(const link_config& config, const std::string& burst_tag,
                                          int pad)
{
    return gnuradio::make_block_sptr<ofdm_modulator_impl>(config, burst_tag, pad);
}

} // namespace gr::diffmimo
