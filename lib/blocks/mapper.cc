// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "code/word_encoder.h"

#include <gnuradio/diffmimo/mapper.h>

namespace gr::diffmimo
{

namespace
{

class mapper_impl : public mapper, public burst_stage
{
public:
    explicit mapper_impl(const link_config& config)
        : gr::block("diffmimo_mapper", ports<uint8_t>(1),
                    ports<cfloat>(config.settings().tx_antennas, config.settings().carriers)),
          burst_stage(config), d_link(modem_of(config)), d_encoder(d_link.book, d_link.carriers()),
          d_bits(d_link.width()), d_labels(d_link.carriers())
    {
        set_relative_rate(d_link.book.slots(), d_link.width());
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        d_tag = tag;
        d_word = 0;
        d_gathered = 0;
        return d_link.format.words(packet) * d_link.width();
    }

    int continue_burst(int items) override
    {
        const int width = d_link.width();
        const int taken = std::min(items, width - d_gathered);
        const uint8_t* bits = input<uint8_t>()[0];
        if (taken < width) {
            std::copy_n(bits, taken, &d_bits[d_gathered]);
            bits = d_bits.data();
        }
        d_gathered += taken;
        if (d_gathered == width)
            send_word(bits);
        return taken;
    }

    void send_word(const uint8_t* bits)
    {
        d_link.book.packing.pack(bits, d_labels);
        if (d_word == 0)
            tag_next(keys().burst, d_tag);
        if (d_link.format.frame().starts_frame(d_word++))
            d_encoder.restart();
        d_encoder.encode(d_labels.data(), emit<cfloat>(d_link.book.slots()));
        d_gathered = 0;
    }

    const modem_config& d_link;
    word_encoder d_encoder;
    std::vector<uint8_t> d_bits;
    std::vector<int32_t> d_labels;
    pmt::pmt_t d_tag;
    int d_gathered = 0;
    int64_t d_word = 0;
};

} // namespace

mapper::sptr mapper::make(const link_config& config)
{
    return gnuradio::make_block_sptr<mapper_impl>(config);
}

} // namespace gr::diffmimo
