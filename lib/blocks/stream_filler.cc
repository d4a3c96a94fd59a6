// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/stage.h"
#include "text/spec.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/diffmimo/stream_filler.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace gr::diffmimo
{

namespace
{

/// A token bucket: it gains a sample's credit in each sample period, and holds `lead` seconds.
class sample_pacer
{
public:
    explicit sample_pacer(double lead) : d_lead(lead) {}

    void restart() { d_last = {}; }

    /// How many samples may go now. It waits a moment if that would be only a few.
    int allow(int wanted, double rate)
    {
        // Short beside any lead, and long enough that an idle stream costs next to no CPU.
        constexpr std::chrono::duration<double> nap(0.002);
        refill();
        if (d_credit_s < std::min(nap.count(), wanted / rate)) {
            std::this_thread::sleep_for(nap);
            refill();
        }
        const double samples = std::min<double>(wanted, std::ceil(d_credit_s * rate));
        const int count = int(std::max(samples, 0.0));
        d_credit_s -= count / rate;
        return count;
    }

private:
    void refill()
    {
        // Faster than a radio whose crystal is 100 ppm off the host's, so that it never runs dry.
        // What it cannot take waits in its buffers, which then set the pace.
        constexpr double haste = 1 + 2e-4;
        const auto now = std::chrono::steady_clock::now();
        const double passed = std::chrono::duration<double>(now - d_last).count();
        d_credit_s = std::min(d_lead, d_credit_s + haste * passed);
        d_last = now;
    }

    double d_lead;
    double d_credit_s = 0;
    std::chrono::steady_clock::time_point d_last;
};

/// Not a stage, which would hold back what it has made while it waits for the clock.
class stream_filler_impl : public stream_filler
{
public:
    stream_filler_impl(int antennas, double samp_rate, double lead, const std::string& burst_tag)
        : gr::block("diffmimo_stream_filler", ports<gr_complex>(antennas),
                    ports<gr_complex>(antennas)),
          d_rate(samp_rate), d_lead(lead), d_pacer(lead), d_length_key(burst_length_key(burst_tag))
    {
        require_range("samp_rate", samp_rate, 1.0, 1e10);
        require_range("lead", lead, 0.005, 3600.0);
        set_tag_propagation_policy(TPP_DONT);
    }

    uint64_t bursts() const override { return d_bursts; }
    bool drained() const override { return d_tail_left == 0; }

    void set_samp_rate(double samp_rate) override
    {
        require_range("samp_rate", samp_rate, 1.0, 1e10);
        d_rate = samp_rate;
    }

    /// A stream begins with zeros, which fill the radio's buffers while its amplifier comes on.
    bool start() override
    {
        d_pacer.restart();
        if (nitems_read(0) == 0) {
            d_burst_end = 0;
            d_opening_left = std::llround(d_lead * d_rate);
        }
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        std::fill(ninput_items_required.begin(), ninput_items_required.end(),
                  int(nitems_read(0) < d_burst_end && !input_has_ended()));
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const int waiting = *std::min_element(ninput_items.begin(), ninput_items.end());
        if (waiting > 0 && d_opening_left == 0)
            return pass(d_pacer.allow(std::min(waiting, noutput_items), d_rate), input_items,
                        output_items);
        const bool ended = input_has_ended();
        if (ended && drained())
            return WORK_DONE;
        if (!ended && nitems_read(0) < d_burst_end)
            return 0;
        const int count = d_pacer.allow(noutput_items, d_rate);
        for (void* output : output_items)
            std::fill_n(static_cast<gr_complex*>(output), count, gr_complex());
        d_opening_left = std::max<int64_t>(0, d_opening_left - count);
        d_tail_left = std::max<int64_t>(0, d_tail_left - count);
        return count;
    }

private:
    int pass(int count, const gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
    {
        // A radio drops what it holds when its stream stops. That is the lead, which a late host
        // may have doubled, and the buffer being filled and the one being sent: a HackRF's are
        // 2^17.
        constexpr int64_t two_buffers = 1 << 18;
        d_tail_left = std::llround(2 * d_lead * d_rate) + two_buffers;
        get_tags_in_window(d_tags, 0, 0, count, d_length_key);
        for (const tag_t& tag : d_tags)
            d_burst_end = tag.offset + uint64_t(std::clamp(as_number(tag.value, 0), 0.0, 1e15));
        d_bursts += d_tags.size();
        for (size_t m = 0; m < outputs.size(); ++m)
            std::copy_n(static_cast<const gr_complex*>(inputs[m]), count,
                        static_cast<gr_complex*>(outputs[m]));
        consume_each(count);
        return count;
    }

    bool input_has_ended() const
    {
        for (int port = 0; port < detail()->ninputs(); ++port) {
            const auto reader = detail()->input(port);
            const gr::thread::scoped_lock lock(*reader->mutex());
            if (reader->done() && reader->items_available() == 0)
                return true;
        }
        return false;
    }

    std::atomic<double> d_rate;
    double d_lead;
    sample_pacer d_pacer;
    pmt::pmt_t d_length_key;
    std::vector<tag_t> d_tags;
    uint64_t d_burst_end = 0; ///< the input item after the latest burst
    int64_t d_opening_left = 0;
    std::atomic<int64_t> d_tail_left = 0;
    std::atomic<uint64_t> d_bursts = 0;
};

} // namespace

stream_filler::sptr stream_filler::make(const link_config& config, double samp_rate, double lead,
                                        const std::string& burst_tag)
{
    return gnuradio::make_block_sptr<stream_filler_impl>(config.settings().tx_antennas, samp_rate,
                                                         lead, burst_tag);
}

} // namespace gr::diffmimo
