// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage.h"
#include "io/descriptor.h"
#include "io/file_blocks.h"
#include "packet/header.h"
#include "pieces/file_piece.h"
#include "text/spec.h"

#include <atomic>

namespace gr::diffmimo
{

namespace
{

class file_sender : public file_block, public stage
{
public:
    file_sender(int file, std::optional<uint64_t> file_bytes, int piece_bytes, uint32_t transfer,
                const std::string& length_tag)
        : gr::block("diffmimo_file_sender", ports<uint8_t>(0), ports<uint8_t>(1)),
          d_file(file), d_piece{transfer, 0, file_bytes}, d_length_key(pmt::intern(length_tag))
    {
        require_range("piece_bytes", piece_bytes, 1, max_payload_bytes - file_piece::header_bytes);
        d_data.resize(piece_bytes);
    }

    transfer_status status() const override { return {d_bytes_sent, d_file.error()}; }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        d_has_sent = false;
        const int produced =
            stage::general_work(noutput_items, ninput_items, input_items, output_items);
        return produced == 0 && d_finished ? int(WORK_DONE) : produced;
    }

private:
    bool step() override
    {
        // The next read of a pipe may wait, so what has been read must go on its way first.
        if (d_finished || (d_has_sent && !d_piece.file_bytes))
            return false;
        const uint64_t left = d_piece.file_bytes.value_or(UINT64_MAX) - d_piece.offset;
        const size_t wanted = std::min<uint64_t>(d_data.size(), left);
        const size_t count = d_file.read(d_data.data(), wanted);
        d_finished = count < wanted || count == left;
        if (d_finished && !d_piece.file_bytes && d_file.error().empty())
            d_piece.file_bytes = d_piece.offset + count;

        const int length = file_piece::header_bytes + int(count);
        tag_next(d_length_key, pmt::from_long(length));
        uint8_t* payload = emit<uint8_t>(length)[0];
        d_piece.write(payload);
        std::copy_n(d_data.begin(), count, payload + file_piece::header_bytes);
        d_piece.offset += count;
        d_bytes_sent = d_piece.offset;
        d_has_sent = true;
        return true;
    }

    descriptor d_file;
    file_piece d_piece;
    pmt::pmt_t d_length_key;
    std::vector<uint8_t> d_data;
    std::atomic<uint64_t> d_bytes_sent = 0;
    bool d_has_sent = false;
    bool d_finished = false;
};

} // namespace

file_block::sptr make_file_sender(int file, std::optional<uint64_t> file_bytes, int piece_bytes,
                                  uint32_t transfer, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<file_sender>(file, file_bytes, piece_bytes, transfer,
                                                  length_tag);
}

} // namespace gr::diffmimo
