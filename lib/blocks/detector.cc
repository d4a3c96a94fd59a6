// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"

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
          burst_stage(config), d_detector(link().detector(link().settings.alpha, true))
    {
        set_relative_rate(link().width(), link().book.slots());
    }

    void set_alpha(const std::string& alpha) override
    {
        auto replacement = link().detector(alpha, true);
        const gr::thread::scoped_lock lock(d_setlock);
        d_replacement = std::move(replacement);
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        // For slots that come without a noise estimate, straight from a reference_inserter say.
        constexpr double assumed_noise_variance = 0.01;
        if (const gr::thread::scoped_lock lock(d_setlock); d_replacement)
            d_detector = std::move(d_replacement);
        d_tag = tag;
        d_words_left = link().format.words(packet);
        d_detector->start_burst(
            d_words_left, float(read_number(tag, keys().noise_variance, assumed_noise_variance)));
        return link().format.body_slots(packet);
    }

    int continue_burst(int /*items*/) override
    {
        for (int words = d_detector->add_slot(input<cfloat>()); words > 0; --words) {
            if (d_tag)
                tag_next(keys().burst, std::exchange(d_tag, nullptr));
            if (--d_words_left == 0)
                tag_next(keys().alpha, pmt::from_double(d_detector->mean_alpha()));
            d_detector->read_soft_bits(emit<float>(link().width())[0]);
            d_detector->next_word();
        }
        return 1;
    }

    std::unique_ptr<word_detector> d_detector;
    std::unique_ptr<word_detector> d_replacement;
    pmt::pmt_t d_tag;
    int64_t d_words_left = 0;
};

} // namespace

detector::sptr detector::make(const link_config& config)
{
    return gnuradio::make_block_sptr<detector_impl>(config);
}

} // namespace gr::diffmimo
