// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/radio_time.h"
#include "blocks/stage.h"
#include "text/spec.h"

#include <gnuradio/diffmimo/burst_timer.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace gr::diffmimo
{

namespace
{

/// gr-uhd's sink waits 1 s for room in the radio. Then it reads the burst's tags again, and logs
/// "tP". So no burst is handed over earlier than this before its time.
constexpr double earliest_handover_s = 0.75;

/// A burst that queues behind another comes here only once that has been handed over. With a lead
/// longer than this, the queue would pause after every burst.
constexpr double longest_queued_lead_s = 0.5;

/// The radio's time, carried on by the host's: asking takes a round trip, too slow for every burst.
class radio_clock
{
public:
    explicit radio_clock(std::function<double()> ask) : d_ask(std::move(ask))
    {
        if (!d_ask)
            refuse("clock must be a function that gives the radio's time in seconds");
    }

    double now()
    {
        constexpr double trusted_s = 0.02;
        const auto host_now = host_clock::now();
        const double age = std::chrono::duration<double>(host_now - d_asked).count();
        if (age < trusted_s)
            return d_answer + age;
        const double before = std::exchange(d_answer, d_ask());
        d_asked = host_now;
        d_set_back = d_set_back || d_answer < before;
        d_same_answers = d_answer == before ? d_same_answers + 1 : 0;
        return d_answer;
    }

    void forget() { d_asked = {}; }

    /// Whether the time has gone back since the last call.
    bool was_set_back() { return std::exchange(d_set_back, false); }

    /// For half a second or more, as a constant does in a flowgraph without a radio.
    bool stands_still() const { return d_same_answers >= 25; }

private:
    using host_clock = std::chrono::steady_clock;

    std::function<double()> d_ask;
    host_clock::time_point d_asked;
    double d_answer = 0;
    int64_t d_same_answers = 0;
    bool d_set_back = false;
};

/// Not a stage, which could not wait between two bursts without holding back the first one's end.
class burst_timer_impl : public burst_timer
{
public:
    burst_timer_impl(int antennas, double samp_rate, std::function<double()> clock, double lead,
                     double gap, const std::string& burst_tag, double lead_in)
        : gr::block("diffmimo_burst_timer", ports<gr_complex>(antennas),
                    ports<gr_complex>(antennas)),
          d_next_rate(samp_rate), d_rate(samp_rate), d_clock(std::move(clock)), d_lead(lead),
          d_gap(gap), d_lead_in(lead_in), d_length_key(pmt::intern(burst_tag))
    {
        require_range("samp_rate", samp_rate, 1.0, 1e10);
        require_range("lead", lead, 0.0, 3600.0);
        require_range("gap", gap, 0.0, 3600.0);
        require_range("lead_in", lead_in, 0.0, 1.0);
        set_tag_propagation_policy(TPP_DONT);
        enlarge_output_buffers(*this);
        message_port_register_out(d_times_port);
    }

    uint64_t bursts() const override { return d_bursts; }
    double end_time() const override { return d_end_time; }

    void set_samp_rate(double samp_rate) override
    {
        require_range("samp_rate", samp_rate, 1.0, 1e10);
        d_next_rate = samp_rate;
    }

    /// The radio's time may have been set since the last run, and the buffers replaced.
    bool start() override
    {
        d_clock.forget();
        if (nitems_read(0) == 0) {
            d_untimed_from = 0;
            d_zeros_left = 0;
            d_waiting = false;
        }
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        std::fill(ninput_items_required.begin(), ninput_items_required.end(), 1);
    }

    /// Each call works on one burst.
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const uint64_t first = nitems_read(0);
        uint64_t end = first + *std::min_element(ninput_items.begin(), ninput_items.end());
        get_tags_in_range(d_tags, 0, first, end, d_length_key);
        for (const tag_t& tag : d_tags) {
            if (tag.offset > first)
                end = std::min(end, tag.offset);
            else if (tag.offset >= d_untimed_from)
                begin_burst(tag);
        }
        if (d_waiting && !hand_over()) {
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
            return 0;
        }
        const int zeros = int(std::min<int64_t>(d_zeros_left, noutput_items));
        const int count = std::min(int(end - first), noutput_items - zeros);
        for (size_t m = 0; m < output_items.size(); ++m) {
            auto* out = std::fill_n(static_cast<gr_complex*>(output_items[m]), zeros, gr_complex());
            std::copy_n(static_cast<const gr_complex*>(input_items[m]), count, out);
        }
        d_zeros_left -= zeros;
        consume_each(count);
        return zeros + count;
    }

private:
    int64_t in_samples(double seconds) const { return std::llround(seconds * d_rate); }

    void begin_burst(const tag_t& length)
    {
        if (const double rate = d_next_rate; rate != d_rate) {
            d_rate = rate;
            d_end = int64_t(std::ceil(d_end_time * rate));
        }
        d_untimed_from = length.offset + 1;
        d_zeros_left = in_samples(d_lead_in);
        d_length = d_zeros_left + int64_t(as_number(length.value, 0));
        d_waiting = true;
        const double now = d_clock.now();
        schedule(now, !d_clock.was_set_back() && d_end > 0);
        ++d_bursts;
    }

    /// Times are kept in samples, so that rounding never makes two bursts overlap.
    void schedule(double now, bool follows_another)
    {
        const bool queued = follows_another && d_end > in_samples(now);
        int64_t first =
            in_samples(now + (queued ? std::min(d_lead, longest_queued_lead_s) : d_lead));
        if (follows_another)
            first = std::max(first, d_end + in_samples(d_gap));
        d_end = first + d_length;
        d_end_time = double(d_end) / d_rate;
    }

    /// Tags the waiting burst's first sample, unless it is too early.
    bool hand_over()
    {
        const double now = d_clock.now();
        if (d_clock.was_set_back())
            schedule(now, false);
        const long double start = static_cast<long double>(d_end - d_length) / d_rate;
        if (start > now + earliest_handover_s && !d_clock.stands_still())
            return false;
        const pmt::pmt_t length = pmt::from_long(d_length);
        const pmt::pmt_t time = time_tuple(start);
        for (int m = 0; m < output_signature()->max_streams(); ++m) {
            add_item_tag(m, nitems_written(m), d_length_key, length);
            add_item_tag(m, nitems_written(m), keys().tx_time, time);
        }
        message_port_pub(d_times_port,
                         pmt::cons(pmt::from_double(double(start)), pmt::from_double(d_end_time)));
        d_waiting = false;
        return true;
    }

    std::atomic<double> d_next_rate;
    double d_rate;
    radio_clock d_clock;
    double d_lead;
    double d_gap;
    double d_lead_in;
    pmt::pmt_t d_length_key;
    pmt::pmt_t d_times_port = pmt::intern("times");
    std::vector<tag_t> d_tags;
    uint64_t d_untimed_from = 0; ///< tags before this input item have been given a time

    // The latest burst, in samples and with its lead-in.
    int64_t d_length = 0;
    int64_t d_end = 0;
    int64_t d_zeros_left = 0;
    bool d_waiting = false;

    std::atomic<double> d_end_time = 0;
    std::atomic<uint64_t> d_bursts = 0;
};

} // namespace

burst_timer::sptr burst_timer::make(const link_config& config, double samp_rate,
                                    std::function<double()> clock, double lead, double gap,
                                    const std::string& burst_tag, double lead_in)
{
    return gnuradio::make_block_sptr<burst_timer_impl>(
        config.settings().tx_antennas, samp_rate, std::move(clock), lead, gap, burst_tag, lead_in);
}

} // namespace gr::diffmimo
