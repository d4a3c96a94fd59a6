// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/radio_time.h"
#include "blocks/stage.h"
#include "io/descriptor.h"
#include "io/file_blocks.h"
#include "io/sample_format.h"
#include "text/spec.h"

#include <atomic>
#include <deque>

namespace gr::diffmimo
{

namespace
{

constexpr size_t buffer_bytes = size_t{1} << 18;

/// One file of a recording. A frame is one sample of each of its channels.
struct open_file {
    explicit open_file(const recording_file& layout)
        : file(layout.file, layout.ahead), format(find_sample_format(layout.datatype)),
          channels(layout.channels), frame_bytes(channels * format.bytes),
          headers(layout.headers.begin(), layout.headers.end()),
          holes(layout.holes.begin(), layout.holes.end())
    {
        require_range("channels", layout.channels, 1, 1024);
    }

    descriptor file;
    const sample_format& format;
    size_t channels;
    size_t frame_bytes;
    std::deque<std::pair<uint64_t, uint64_t>> headers;
    std::deque<std::pair<uint64_t, uint64_t>> holes;
    uint64_t position = 0; ///< frames read

    bool in_hole() const { return !holes.empty() && holes.front().first == position; }
};

int channels_in(const std::vector<recording_file>& files)
{
    int channels = 0;
    for (const recording_file& file : files)
        channels += file.channels;
    return channels;
}

/// What both directions share: the files, and a buffer of stored samples.
class recording_block : public file_block
{
public:
    transfer_status status() const override
    {
        transfer_status result{d_bytes, {}};
        for (const open_file& each : d_files)
            result.error = result.error.empty() ? each.file.error() : result.error;
        return result;
    }

protected:
    explicit recording_block(const std::vector<recording_file>& files) : d_buffer(buffer_bytes)
    {
        for (const recording_file& file : files) {
            const size_t frames = buffer_bytes / d_files.emplace_back(file).frame_bytes;
            d_most_frames = std::min(d_most_frames, frames);
        }
    }

    std::deque<open_file> d_files;
    std::vector<char> d_buffer;
    size_t d_most_frames = SIZE_MAX;
    std::atomic<uint64_t> d_bytes = 0;
};

class recording_source : public recording_block
{
public:
    recording_source(const std::vector<recording_file>& files, uint64_t most_samples,
                     const sample_breaks& gaps)
        : gr::block("diffmimo_recording_source", ports<gr_complex>(0),
                    ports<gr_complex>(channels_in(files))),
          recording_block(files), d_end(most_samples), d_gaps(gaps.begin(), gaps.end())
    {
        d_gaps.emplace_front(0, 0); // a gap is measured from the tag before it
        enlarge_output_buffers(*this);
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        auto frames = size_t(std::min<uint64_t>(
            {uint64_t(noutput_items), uint64_t(d_most_frames), d_end - d_position}));
        for (open_file& each : d_files)
            frames = frames_to_next_break(each, frames);
        auto output = output_items.begin();
        for (open_file& each : d_files) {
            if (each.in_hole()) {
                for (size_t n = 0; n < each.channels; ++n)
                    std::fill_n(static_cast<gr_complex*>(*output++), frames, gr_complex());
                d_bytes += frames * each.frame_bytes;
                continue;
            }
            frames = read_frames(each, frames, &each == &d_files.front());
            decode(each, frames, &*output);
            output += int(each.channels);
        }
        for (open_file& each : d_files) {
            if (!each.in_hole())
                each.position += frames;
            else if ((each.holes.front().second -= frames) == 0)
                each.holes.pop_front();
        }
        tag_gaps(frames);
        d_position += frames;
        return frames > 0 ? int(frames) : int(WORK_DONE);
    }

private:
    /// In pieces that stay in the first cache while each channel takes its samples.
    void decode(const open_file& each, size_t frames, void* const* outputs)
    {
        constexpr size_t piece_bytes = 8192;
        const size_t piece = std::max<size_t>(64, piece_bytes / each.frame_bytes);
        for (size_t first = 0; first < frames; first += piece) {
            for (size_t n = 0; n < each.channels; ++n)
                each.format.decode(&d_buffer[first * each.frame_bytes + n * each.format.bytes],
                                   each.frame_bytes, std::min(piece, frames - first),
                                   static_cast<gr_complex*>(outputs[n]) + first);
        }
    }

    void tag_gaps(size_t frames)
    {
        // The receiver takes only counts of samples from these times, so any rate serves. A gap
        // that outlasts every burst is shortened, which keeps the times in range.
        constexpr double rate = 1e6;
        constexpr uint64_t longest_gap = uint64_t{1} << 32;
        for (; !d_gaps.empty() && d_gaps.front().first < d_position + frames; d_gaps.pop_front()) {
            const auto [place, lost] = d_gaps.front();
            d_lost += std::min(lost, longest_gap);
            add_item_tag(0, place, keys().rx_time,
                         time_tuple(static_cast<long double>(place + d_lost) / rate));
            add_item_tag(0, place, keys().rx_rate, pmt::from_double(rate));
        }
    }

    /// Skips any header here. Returns how many of `frames` come before the next header, or before
    /// a hole begins or ends.
    size_t frames_to_next_break(open_file& each, size_t frames)
    {
        if (!each.holes.empty()) {
            const auto [place, zeros] = each.holes.front();
            frames =
                size_t(std::min<uint64_t>(frames, each.in_hole() ? zeros : place - each.position));
        }
        for (; !each.headers.empty(); each.headers.pop_front()) {
            auto [place, left] = each.headers.front();
            if (place > each.position)
                return size_t(std::min<uint64_t>(frames, place - each.position));
            for (size_t done = 1; left > 0 && done > 0; left -= done)
                done = each.file.read(d_buffer.data(), std::min<uint64_t>(left, buffer_bytes));
        }
        return frames;
    }

    /// The first file gives what it has, so that a pipe is not kept waiting, and the others match
    /// it.
    size_t read_frames(open_file& each, size_t frames, bool leads)
    {
        if (frames == 0)
            return 0;
        size_t wanted = frames * each.frame_bytes;
        size_t held = each.file.read_some(d_buffer.data(), wanted);
        if (leads)
            wanted = (held + each.frame_bytes - 1) / each.frame_bytes * each.frame_bytes;
        held += each.file.read(d_buffer.data() + held, wanted - held);
        d_bytes += held;
        return held / each.frame_bytes;
    }

    uint64_t d_end;
    std::deque<std::pair<uint64_t, uint64_t>> d_gaps;
    uint64_t d_position = 0;
    uint64_t d_lost = 0;
};

class recording_sink : public recording_block
{
public:
    explicit recording_sink(const std::vector<recording_file>& files)
        : gr::block("diffmimo_recording_sink", ports<gr_complex>(channels_in(files)),
                    ports<gr_complex>(0)),
          recording_block(files)
    {
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const size_t frames = std::min(size_t(noutput_items), d_most_frames);
        auto input = input_items.begin();
        for (open_file& each : d_files) {
            for (size_t n = 0; n < each.channels; ++n)
                each.format.encode(static_cast<const gr_complex*>(*input++), frames,
                                   &d_buffer[n * each.format.bytes], each.frame_bytes);
            if (!each.file.write(d_buffer.data(), frames * each.frame_bytes))
                return WORK_DONE;
            d_bytes += frames * each.frame_bytes;
        }
        consume_each(int(frames));
        return int(frames);
    }
};

} // namespace

size_t sample_bytes(const std::string& datatype) { return find_sample_format(datatype).bytes; }

file_block::sptr make_recording_source(const std::vector<recording_file>& files,
                                       std::optional<uint64_t> most_samples,
                                       const sample_breaks& gaps)
{
    return gnuradio::make_block_sptr<recording_source>(files, most_samples.value_or(UINT64_MAX),
                                                       gaps);
}

file_block::sptr make_recording_sink(const std::vector<recording_file>& files)
{
    return gnuradio::make_block_sptr<recording_sink>(files);
}

} // namespace gr::diffmimo
