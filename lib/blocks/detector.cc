// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "modem/burst_detector.h"

#include <gnuradio/diffmimo/detector.h>

namespace gr::diffmimo
{

namespace
{

class detector_impl : public detector, public burst_stage
{
public:
    explicit detector_impl(const link_config& config)
        : gr::block("diffmimo_detector",
                    ports<cfloat>(config.settings().rx_antennas, config.settings().carriers),
                    ports<float>(1)),
          burst_stage(config), d_link(modem_of(config)), d_detector(d_link, true)
    {
        set_relative_rate(d_link.width(), d_link.book.slots());
    }

    void set_alpha(const std::string& alpha) override { d_detector.set_alpha(alpha); }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        d_tag = tag;
        d_words_left = d_link.format.words(packet);
        d_detector.start(read_burst(packet, tag));
        return d_link.format.body_slots(packet);
    }

    int continue_burst(int /*items*/) override
    {
        d_detector.add_slot(input<cfloat>(), [&] {
            if (d_tag)
                tag_next(keys().burst, std::exchange(d_tag, nullptr));
            if (--d_words_left == 0)
                tag_next(keys().alpha, pmt::from_double(d_detector.mean_alpha()));
            return emit<float>(d_link.width())[0];
        });
        return 1;
    }

    /// A burst that is cut before its first word still has to reach the decoder, to be counted.
    void end_burst(bool /*whole*/) override
    {
        if (d_tag) {
            tag_next(keys().burst, std::exchange(d_tag, nullptr));
            *emit<float>(1)[0] = 0;
        }
    }

    const modem_config& d_link;
    burst_detector d_detector;
    pmt::pmt_t d_tag;
    int64_t d_words_left = 0;
};

} // namespace

detector::sptr detector::make(const link_config& config)
{
    return gnuradio::make_block_sptr<detector_impl>(config);
}

} // namespace gr::diffmimo
