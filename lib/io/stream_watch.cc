// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/radio_time.h"
#include "blocks/stage.h"
#include "io/radio_blocks.h"
#include "packet/shared_stats.h"

#include <atomic>
#include <cstring>

namespace gr::diffmimo
{

namespace
{

/// A 12-bit converter's largest value is a little under 1, and the radio's filters round it off.
constexpr float full_scale = 0.98F;

class stream_watch_impl : public stream_watch
{
public:
    stream_watch_impl(int antennas, double samp_rate, uint64_t most_samples)
        : gr::block("diffmimo_stream_watch", ports<gr_complex>(antennas),
                    ports<gr_complex>(antennas)),
          d_rate(samp_rate), d_most_samples(most_samples)
    {
        set_tag_propagation_policy(TPP_DONT);
        enlarge_output_buffers(*this);
    }

    stream_health health() const override { return d_health.get(); }
    std::vector<std::pair<uint64_t, uint64_t>> gaps() const override { return d_gaps.get(); }
    void finish() override { d_most_samples = 0; }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const uint64_t most = d_most_samples;
        if (d_seen.samples >= most)
            return WORK_DONE;
        const int count = int(std::min<uint64_t>(noutput_items, most - d_seen.samples));
        for (size_t n = 0; n < input_items.size(); ++n) {
            const auto* parts = static_cast<const float*>(input_items[n]);
            measure_level(parts, 2 * count);
            std::copy_n(parts, 2 * count, static_cast<float*>(output_items[n]));
        }
        follow_time(count);
        d_health.update([&](stream_health& health) { health = d_seen; });
        consume_each(count);
        return count;
    }

private:
    /// Magnitudes order as their bits do, and the compiler makes SIMD of a loop on integers.
    void measure_level(const float* parts, int count)
    {
        const auto magnitude = [](float value) {
            int32_t bits = 0;
            std::memcpy(&bits, &value, sizeof(bits));
            return bits & INT32_MAX;
        };
        int32_t peak = magnitude(d_seen.peak);
        int clipped = 0;
        for (int i = 0; i < count; ++i) {
            peak = std::max(peak, magnitude(parts[i]));
            clipped += int(magnitude(parts[i]) >= magnitude(full_scale));
        }
        std::memcpy(&d_seen.peak, &peak, sizeof(peak));
        d_seen.clipped += clipped;
    }

    void follow_time(int count)
    {
        get_tags_in_window(d_tags, 0, 0, count, keys().rx_time);
        if (d_seen.samples == 0 && (d_tags.empty() || d_tags.front().offset > 0))
            announce({0, 0, d_rate});
        for (const tag_t& tag : d_tags) {
            const auto mark = time_mark::read(*this, tag.offset, tag.value, d_rate);
            if (!mark)
                continue;
            if (const int64_t lost = d_radio_has_time ? d_mark.lost_before(*mark) : 0; lost > 0) {
                ++d_seen.overflows;
                d_seen.samples_lost += lost;
                d_gaps.update([&](auto& gaps) { gaps.emplace_back(tag.offset, lost); });
            }
            d_radio_has_time = true;
            announce(*mark);
        }
        d_seen.samples += count;
        d_seen.time = double(d_mark.time_of(int64_t(d_seen.samples)));
    }

    void announce(const time_mark& mark)
    {
        const pmt::pmt_t source = pmt::intern("live");
        add_item_tag(0, mark.item, keys().rx_time, time_tuple(mark.seconds), source);
        add_item_tag(0, mark.item, keys().rx_rate, pmt::from_double(mark.rate), source);
        d_mark = mark;
    }

    double d_rate;
    std::atomic<uint64_t> d_most_samples;
    std::vector<tag_t> d_tags;
    time_mark d_mark;
    bool d_radio_has_time = false;
    stream_health d_seen;
    shared_stats<stream_health> d_health;
    shared_stats<std::vector<std::pair<uint64_t, uint64_t>>> d_gaps;
};

} // namespace

stream_watch::sptr stream_watch::make(int antennas, double samp_rate,
                                      std::optional<uint64_t> most_samples)
{
    return gnuradio::make_block_sptr<stream_watch_impl>(antennas, samp_rate,
                                                        most_samples.value_or(UINT64_MAX));
}

} // namespace gr::diffmimo
