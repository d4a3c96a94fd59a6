// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/radio_time.h"
#include "blocks/stage.h"
#include "text/spec.h"

#include <gnuradio/diffmimo/burst_timer.h>

#include <atomic>
#include <chrono>

namespace gr::diffmimo
{

namespace
{

class burst_timer_impl : public burst_timer, public stage
{
public:
    burst_timer_impl(int antennas, double samp_rate, std::function<double()> clock, double lead,
                     double gap, const std::string& burst_tag)
        : gr::block("diffmimo_burst_timer", ports<gr_complex>(antennas),
                    ports<gr_complex>(antennas)),
          stage(pmt::intern(burst_tag)), d_antennas(antennas), d_rate(samp_rate),
          d_clock(std::move(clock)), d_lead(lead), d_gap(std::llround(gap * samp_rate)),
          d_length_key(pmt::intern(burst_tag))
    {
        require_range("samp_rate", samp_rate, 1.0, 1e10);
        require_range("lead", lead, 0.0, 3600.0);
        require_range("gap", gap, 0.0, 3600.0);
        if (!d_clock)
            refuse("clock must be a function that gives the radio's time in seconds");
    }

    uint64_t bursts() const override { return d_bursts; }
    double end_time() const override { return double(d_end) / d_rate; }

    /// The radio's time may have been set since the last run.
    bool start() override
    {
        d_asked = {};
        return stage::start();
    }

private:
    using host_clock = std::chrono::steady_clock;

    /// Asking a radio takes a round trip, which is too slow to do for every burst.
    double radio_time()
    {
        constexpr double trusted_s = 0.02;
        const auto now = host_clock::now();
        const double age = std::chrono::duration<double>(now - d_asked).count();
        if (age < trusted_s)
            return d_answer + age;
        const double before = std::exchange(d_answer, d_clock());
        d_asked = now;
        if (d_answer < before)
            d_end = 0;
        return d_answer;
    }

    /// Times are kept in samples, so that rounding never makes two bursts overlap.
    void on_tag(const pmt::pmt_t& length) override
    {
        const int64_t earliest = std::llround((radio_time() + d_lead) * d_rate);
        const int64_t first = d_end > 0 ? std::max(earliest, d_end + d_gap) : earliest;
        tag_next(d_length_key, length);
        tag_next(keys().tx_time, time_tuple(static_cast<long double>(first) / d_rate));
        d_end = first + int64_t(as_number(length, 0));
        ++d_bursts;
    }

    bool step() override
    {
        const int count = std::min(available(), room());
        if (count == 0)
            return false;
        const gr_complex* const* in = input<gr_complex>();
        gr_complex* const* out = emit<gr_complex>(count);
        for (int m = 0; m < d_antennas; ++m)
            std::copy_n(in[m], count, out[m]);
        take(count);
        return true;
    }

    int d_antennas;
    double d_rate;
    std::function<double()> d_clock;
    double d_lead;
    int64_t d_gap;
    pmt::pmt_t d_length_key;
    host_clock::time_point d_asked;
    double d_answer = 0;
    std::atomic<int64_t> d_end = 0;
    std::atomic<uint64_t> d_bursts = 0;
};

} // namespace

burst_timer::sptr burst_timer::make(const link_config& config, double samp_rate,
                                    std::function<double()> clock, double lead, double gap,
                                    const std::string& burst_tag)
{
    return gnuradio::make_block_sptr<burst_timer_impl>(config.settings().tx_antennas, samp_rate,
                                                       std::move(clock), lead, gap, burst_tag);
}

} // namespace gr::diffmimo
