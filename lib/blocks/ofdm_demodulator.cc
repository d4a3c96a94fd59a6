// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/sample_stage.h"

#include <gnuradio/diffmimo/ofdm_demodulator.h>

namespace gr::diffmimo
{

namespace
{

class ofdm_demodulator_impl : public ofdm_demodulator, public sample_stage, private burst_sink
{
public:
    ofdm_demodulator_impl(const link_config& link, double samp_rate)
        : gr::block("diffmimo_ofdm_demodulator", ports<cfloat>(link.settings().rx_antennas),
                    ports<cfloat>(link.settings().rx_antennas, link.settings().carriers)),
          sample_stage(link, samp_rate),
          d_demodulator(plan_of(link).format, link.settings().rx_antennas, *this)
    {
        set_relative_rate(1, plan_of(link).format.map().slot_samples());
    }

    demodulator_stats stats() const override { return d_demodulator.stats(); }

private:
    demodulator& front() override { return d_demodulator; }
    void begin_burst(const received_burst& burst) override { d_tag = describe(burst); }

    cfloat* const* slot_room() override
    {
        if (d_tag)
            tag_next(keys().burst, std::exchange(d_tag, nullptr));
        return emit<cfloat>(1);
    }

    /// A burst that is cut before its first slot gets an empty one, so that the decoder counts it.
    void end_burst(bool /*whole*/) override
    {
        if (!d_tag)
            return;
        cfloat* const* out = slot_room();
        for (int n = 0; n < config().settings().rx_antennas; ++n)
            std::fill_n(out[n], config().settings().carriers, cfloat());
    }

    void cut_header() override
    {
        d_tag = describe_packet({max_payload_bytes, 0, 0});
        end_burst(false);
    }

    demodulator d_demodulator;
    pmt::pmt_t d_tag;
};

} // namespace

ofdm_demodulator::sptr ofdm_demodulator::make(const link_config& config, double samp_rate)
{
    return gnuradio::make_block_sptr<ofdm_demodulator_impl>(config, samp_rate);
}

} // namespace gr::diffmimo
