// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio_time.h"
#include "blocks/stage.h"
#include "link/scheme.h"

#include <atomic>
#include <deque>

namespace gr::diffmimo
{

/// A stage that feeds its input to a demodulator, and keeps a radio's time through overflows.
class sample_stage : public stage
{
public:
    bool check_topology(int inputs, int outputs) override;
    bool start() override;

protected:
    /// `samp_rate` is 0 if the tag "rx_rate" gives it.
    sample_stage(link_config config, double samp_rate);

    const link_config& config() const { return d_config; }
    virtual demodulator& front() = 0;

    /// After each piece of input.
    virtual void on_samples() {}

    /// The tag "diffmimo_burst" of one of the demodulator's bursts.
    pmt::pmt_t describe(const received_burst& burst) const;

    /// Whether so many seconds may go into one packet. Behind a live radio they may while its
    /// samples have room to wait; from any other source always. Any thread may ask.
    bool has_time(double seconds) const;

private:
    /// Samples without a gap, from the demodulator's sample number `first` on.
    struct stretch {
        int64_t first;
        time_mark mark;
    };

    bool step() final;
    void on_tag(const pmt::pmt_t& value) final;
    void on_end() final { front().finish(); }
    void warn_of_foreign_bursts();

    link_config d_config;
    double d_samp_rate;
    std::deque<stretch> d_stretches;
    std::pair<uint64_t, uint64_t> d_relative_rate{1, 1};
    std::atomic<double> d_live_rate = 0;
    int64_t d_zeros_left = 0;
    demodulator_stats d_warned;
};

} // namespace gr::diffmimo
