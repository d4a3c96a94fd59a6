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
    stream_watch_impl(int antennas, uint64_t most_samples)
        : gr::block("diffmimo_stream_watch", ports<gr_complex>(antennas),
                    ports<gr_complex>(antennas)),
          d_most_samples(most_samples)
    {
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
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
        for (const tag_t& tag : d_tags) {
            const auto mark = time_mark::read(*this, tag.offset, tag.value);
            if (const int64_t lost = mark && d_mark ? d_mark->lost_before(*mark) : 0; lost > 0) {
                ++d_seen.overflows;
                d_seen.samples_lost += lost;
                d_gaps.update([&](auto& gaps) { gaps.emplace_back(tag.offset, lost); });
            }
            d_mark = mark;
        }
        d_seen.samples += count;
        if (d_mark)
            d_seen.time = double(d_mark->time_of(int64_t(d_seen.samples)));
    }

    std::atomic<uint64_t> d_most_samples;
    std::vector<tag_t> d_tags;
    std::optional<time_mark> d_mark;
    stream_health d_seen;
    shared_stats<stream_health> d_health;
    shared_stats<std::vector<std::pair<uint64_t, uint64_t>>> d_gaps;
};

} // namespace

stream_watch::sptr stream_watch::make(int antennas, std::optional<uint64_t> most_samples)
{
    return gnuradio::make_block_sptr<stream_watch_impl>(antennas,
                                                        most_samples.value_or(UINT64_MAX));
}

} // namespace gr::diffmimo
