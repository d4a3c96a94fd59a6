// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "code/word_encoder.h"

#include <gnuradio/diffmimo/reference_inserter.h>

namespace gr::diffmimo
{

namespace
{

io_signature::sptr slot_ports(const link_config& config)
{
    return ports<cfloat>(config.settings().tx_antennas, config.settings().carriers);
}

class reference_inserter_impl : public reference_inserter, public burst_stage
{
public:
    explicit reference_inserter_impl(const link_config& config)
        : gr::block("diffmimo_reference_inserter", slot_ports(config), slot_ports(config)),
          burst_stage(config), d_link(modem_of(config)), d_encoder(d_link.book, d_link.carriers())
    {
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        tag_next(keys().burst, tag);
        d_slot = 0;
        return d_link.format.words(packet) * d_link.book.slots();
    }

    int continue_burst(int /*items*/) override
    {
        const frame_layout& frame = d_link.format.frame();
        const int64_t position = frame.slot_in_frame(d_slot++);
        cfloat* const* out = emit<cfloat>(1);
        if (position < frame.reference_slots) {
            d_encoder.write_reference(int(position), out);
            return 0;
        }
        const cfloat* const* in = input<cfloat>();
        for (int m = 0; m < d_link.book.tx_antennas(); ++m)
            std::copy_n(in[m], d_link.carriers(), out[m]);
        return 1;
    }

    const modem_config& d_link;
    word_encoder d_encoder;
    int64_t d_slot = 0;
};

} // namespace

reference_inserter::sptr reference_inserter::make(const link_config& config)
{
    return gnuradio::make_block_sptr<reference_inserter_impl>(config);
}

} // namespace gr::diffmimo
