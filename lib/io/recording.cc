// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage.h"
#include "io/descriptor.h"
#include "io/file_blocks.h"

#include <atomic>
#include <cstring>

namespace gr::diffmimo
{

namespace
{

/// What both directions share: a file, and a buffer of interleaved samples.
class recording_block : public file_block
{
public:
    transfer_status status() const override { return {d_bytes, d_file.error()}; }

protected:
    recording_block(int file, int antennas)
        : d_file(file), d_antennas(antennas), d_frame_bytes(antennas * sizeof(gr_complex)),
          d_samples(most_frames() * d_antennas)
    {
    }

    size_t most_frames() const { return (size_t{1} << 18) / d_frame_bytes; }

    descriptor d_file;
    size_t d_antennas;
    size_t d_frame_bytes;
    std::vector<gr_complex> d_samples;
    std::atomic<uint64_t> d_bytes = 0;
};

class recording_source : public recording_block
{
public:
    recording_source(int file, int antennas)
        : gr::block("diffmimo_recording_source", ports<gr_complex>(0), ports<gr_complex>(antennas)),
          recording_block(file, antennas)
    {
        enlarge_output_buffers(*this);
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        auto* bytes = reinterpret_cast<char*>(d_samples.data());
        size_t held =
            d_file.read_some(bytes, std::min(size_t(noutput_items), most_frames()) * d_frame_bytes);
        held += d_file.read(bytes + held, (d_frame_bytes - held % d_frame_bytes) % d_frame_bytes);
        d_bytes += held;
        const size_t frames = held / d_frame_bytes;
        for (size_t n = 0; n < d_antennas; ++n) {
            auto* out = static_cast<gr_complex*>(output_items[n]);
            for (size_t i = 0; i < frames; ++i)
                out[i] = d_samples[i * d_antennas + n];
        }
        return frames > 0 ? int(frames) : int(WORK_DONE);
    }
};

class recording_sink : public recording_block
{
public:
    recording_sink(int file, int antennas)
        : gr::block("diffmimo_recording_sink", ports<gr_complex>(antennas), ports<gr_complex>(0)),
          recording_block(file, antennas)
    {
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const size_t frames = std::min(size_t(noutput_items), most_frames());
        for (size_t n = 0; n < d_antennas; ++n) {
            const auto* in = static_cast<const gr_complex*>(input_items[n]);
            for (size_t i = 0; i < frames; ++i)
                d_samples[i * d_antennas + n] = in[i];
        }
        if (!d_file.write(d_samples.data(), frames * d_frame_bytes))
            return WORK_DONE;
        d_bytes += frames * d_frame_bytes;
        consume_each(int(frames));
        return int(frames);
    }
};

} // namespace

file_block::sptr make_recording_source(int file, int antennas)
{
    return gnuradio::make_block_sptr<recording_source>(file, antennas);
}

file_block::sptr make_recording_sink(int file, int antennas)
{
    return gnuradio::make_block_sptr<recording_sink>(file, antennas);
}

} // namespace gr::diffmimo
