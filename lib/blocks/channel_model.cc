// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/stage.h"
#include "channel/air_channel.h"
#include "link/scheme.h"

#include <gnuradio/diffmimo/channel_model.h>

namespace gr::diffmimo
{

namespace
{

class channel_model_impl : public channel_model, public stage
{
public:
    channel_model_impl(const link_config& config, const channel_settings& channel)
        : gr::block("diffmimo_channel_model",
                    ports<cfloat>(config.users() * config.settings().tx_antennas),
                    ports<cfloat>(config.settings().rx_antennas)),
          stage(keys().burst),
          d_channel(channel_for(plan_of(config), channel), plan_of(config).format),
          d_inputs(input_signature()->max_streams())
    {
        if (config.users() > 1)
            outlast_inputs();
    }

    void set_snr_db(double snr_db) override { change(&channel_settings::snr_db, snr_db); }
    void set_doppler(double doppler) override { change(&channel_settings::doppler, doppler); }
    void set_cfo_spacings(double cfo_spacings) override
    {
        change(&channel_settings::cfo_spacings, cfo_spacings);
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return stage::general_work(noutput_items, ninput_items, input_items, output_items);
    }

private:
    void change(double channel_settings::*field, double value)
    {
        const gr::thread::scoped_lock lock(d_setlock);
        channel_settings settings = d_channel.settings();
        settings.*field = value;
        d_channel.change(settings);
    }

    bool step() override
    {
        const bool flushing = available() == 0;
        const int count =
            std::min(flushing ? d_zeros_left : available(), air_channel::most_samples);
        if (count == 0)
            return false;
        d_channel.read(emit<cfloat>(d_channel.write(flushing ? nullptr : sent(), count)));
        if (flushing)
            d_zeros_left -= count;
        else
            take(count);
        return true;
    }

    /// A user whose stream has ended is silent.
    const cfloat* const* sent()
    {
        static const std::array<cfloat, air_channel::most_samples> silence{};
        std::replace_copy(input<cfloat>(), input<cfloat>() + d_inputs.size(), d_inputs.begin(),
                          static_cast<const cfloat*>(nullptr), silence.data());
        return d_inputs.data();
    }

    void on_tag(const pmt::pmt_t& /*value*/) override { d_channel.start_burst(); }
    void on_end() override { d_zeros_left = d_channel.flush_samples(); }

    air_channel d_channel;
    std::vector<const cfloat*> d_inputs;
    int d_zeros_left = 0;
};

} // namespace

channel_model::sptr channel_model::make(const link_config& config, const channel_settings& channel)
{
    return gnuradio::make_block_sptr<channel_model_impl>(config, channel);
}

} // namespace gr::diffmimo
