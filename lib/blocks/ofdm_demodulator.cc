// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/shared_stats.h"
#include "blocks/stage.h"
#include "link/scheme.h"
#include "ofdm/demodulator.h"

#include <gnuradio/diffmimo/ofdm_demodulator.h>

namespace gr::diffmimo
{

namespace
{

class ofdm_demodulator_impl : public ofdm_demodulator, public stage
{
public:
    explicit ofdm_demodulator_impl(const link_config& config)
        : gr::block("diffmimo_ofdm_demodulator", ports<cfloat>(config.settings().rx_antennas),
                    ports<cfloat>(config.settings().rx_antennas, config.settings().carriers)),
          d_config(config), d_demodulator(config.tables().format, config.settings().rx_antennas)
    {
        config.tables().require_air_format();
        set_relative_rate(1, config.tables().format.map().slot_samples());
    }

    demodulator_stats stats() const override { return d_stats.get(); }

private:
    bool step() override
    {
        switch (d_demodulator.next()) {
        case demodulator::event::starved:
            return feed();
        case demodulator::event::slot:
            d_demodulator.read_slot(emit<cfloat>(1));
            break;
        case demodulator::event::burst:
            announce(d_demodulator.burst());
            break;
        case demodulator::event::header_error:
            d_stats.update([](demodulator_stats& stats) { ++stats.header_errors; });
            break;
        case demodulator::event::foreign_burst:
            count_foreign(d_demodulator.mismatch());
            break;
        }
        return true;
    }

    bool feed()
    {
        if (available() > 0)
            take(d_demodulator.write(input<cfloat>(), available()));
        else if (d_zeros_left > 0)
            d_zeros_left -= d_demodulator.write(nullptr, d_zeros_left);
        else
            return false;
        return true;
    }

    void on_end() override { d_zeros_left = d_demodulator.flush_samples(); }

    void announce(const received_burst& burst)
    {
        pmt::pmt_t tag = describe_packet(burst.packet);
        tag = with(tag, keys().arrival_sample, pmt::from_long(burst.arrival_sample));
        tag = with(tag, keys().snr_db, pmt::from_double(burst.snr_db));
        tag = with(tag, keys().cfo_spacings, pmt::from_double(burst.cfo_spacings));
        tag_next(keys().burst,
                 with(tag, keys().noise_variance, pmt::from_double(burst.noise_variance)));
        d_stats.update([](demodulator_stats& stats) { ++stats.frames_detected; });
    }

    void count_foreign(const std::string& mismatch)
    {
        d_stats.update([&](demodulator_stats& stats) {
            if (worth_logging(++stats.foreign_frames) && mismatch != stats.mismatch)
                d_logger->warn("heard a transmitter that is set up differently: it has {}",
                               mismatch);
            stats.mismatch = mismatch;
        });
    }

    link_config d_config;
    demodulator d_demodulator;
    int d_zeros_left = 0;
    shared_stats<demodulator_stats> d_stats;
};

} // namespace

ofdm_demodulator::sptr ofdm_demodulator::make(const link_config& config)
{
    return gnuradio::make_block_sptr<ofdm_demodulator_impl>(config);
}

} // namespace gr::diffmimo
