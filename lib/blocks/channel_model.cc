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
        : gr::block("diffmimo_channel_model", ports<cfloat>(config.settings().tx_antennas),
                    ports<cfloat>(config.settings().rx_antennas)),
          stage(keys().burst),
          d_channel(config.tables().format, config.settings().rx_antennas, channel)
    {
    }

private:
    bool step() override
    {
        const bool flushing = available() == 0;
        const int count =
            std::min(flushing ? d_zeros_left : available(), air_channel::most_samples);
        if (count == 0)
            return false;
        d_channel.read(emit<cfloat>(d_channel.write(flushing ? nullptr : input<cfloat>(), count)));
        if (flushing)
            d_zeros_left -= count;
        else
            take(count);
        return true;
    }

    void on_tag(const pmt::pmt_t& /*value*/) override { d_channel.start_burst(); }
    void on_end() override { d_zeros_left = d_channel.flush_samples(); }

    air_channel d_channel;
    int d_zeros_left = 0;
};

} // namespace

channel_model::sptr channel_model::make(const link_config& config, const channel_settings& channel)
{
    return gnuradio::make_block_sptr<channel_model_impl>(config, channel);
}

} // namespace gr::diffmimo
