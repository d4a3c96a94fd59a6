// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/radio_time.h"
#include "blocks/shared_stats.h"
#include "blocks/stage.h"
#include "link/scheme.h"
#include "ofdm/demodulator.h"

#include <gnuradio/diffmimo/ofdm_demodulator.h>

#include <deque>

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
          stage(keys().rx_time), d_config(config),
          d_demodulator(scheme::of(config).format, config.settings().rx_antennas)
    {
        scheme::of(config).require_air_format();
        set_relative_rate(1, scheme::of(config).format.map().slot_samples());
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
        int count = 0;
        if (d_zeros_left > 0) {
            count = d_demodulator.write(nullptr, int(std::min<int64_t>(d_zeros_left, INT_MAX)));
            d_zeros_left -= count;
        } else if (available() > 0) {
            count = d_demodulator.write(input<cfloat>(), available());
            take(count);
        }
        d_written += count;
        return count > 0;
    }

    void on_end() override { d_zeros_left = d_demodulator.flush_samples(); }

    /// Zeros stand in for the samples that an overflow took from a burst. The rest of it then keeps
    /// its timing, and it ends when it should and not in the next one.
    void on_tag(const pmt::pmt_t& value) override
    {
        const auto mark = time_mark::read(*this, position(), value);
        if (!mark)
            return;
        if (!d_stretches.empty())
            d_zeros_left = std::min(d_stretches.back().mark.lost_before(*mark),
                                    std::max<int64_t>(0, d_burst_end - d_written));
        constexpr size_t most_remembered = 64;
        if (d_stretches.size() == most_remembered)
            d_stretches.pop_front();
        d_stretches.push_back({d_written + d_zeros_left, *mark});
    }

    /// Adds where, and if it is known when, the demodulator's sample number `arrival` came in.
    pmt::pmt_t with_arrival(pmt::pmt_t tag, int64_t arrival) const
    {
        if (!d_stretches.empty()) {
            auto within = d_stretches.rbegin();
            while (within->first > arrival && std::next(within) != d_stretches.rend())
                ++within;
            arrival += int64_t(within->mark.item) - within->first;
            tag = with(tag, keys().rx_time, time_tuple(within->mark.time_of(arrival)));
        }
        return with(tag, keys().arrival_sample, pmt::from_long(arrival));
    }

    void announce(const received_burst& burst)
    {
        d_burst_end = burst.arrival_sample + scheme::of(d_config).format.samples(burst.packet);
        pmt::pmt_t tag = with_arrival(describe_packet(burst.packet), burst.arrival_sample);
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

    /// Samples without a gap, from the demodulator's sample number `first` on.
    struct stretch {
        int64_t first;
        time_mark mark;
    };

    link_config d_config;
    demodulator d_demodulator;
    std::deque<stretch> d_stretches;
    int64_t d_written = 0;
    int64_t d_burst_end = 0;
    int64_t d_zeros_left = 0;
    shared_stats<demodulator_stats> d_stats;
};

} // namespace

ofdm_demodulator::sptr ofdm_demodulator::make(const link_config& config)
{
    return gnuradio::make_block_sptr<ofdm_demodulator_impl>(config);
}

} // namespace gr::diffmimo
