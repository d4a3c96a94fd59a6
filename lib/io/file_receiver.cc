// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage.h"
#include "io/descriptor.h"
#include "io/file_blocks.h"
#include "io/file_piece.h"

#include <boost/icl/interval_set.hpp>

#include <atomic>

namespace gr::diffmimo
{

namespace
{

class file_receiver_impl : public file_receiver, public stage
{
public:
    file_receiver_impl(int file, bool seekable, const std::string& length_tag)
        : gr::block("diffmimo_file_receiver", ports<uint8_t>(1), ports<uint8_t>(0)),
          stage(pmt::intern(length_tag)), d_file(file), d_seekable(seekable)
    {
    }

    transfer_status status() const override { return {d_bytes_written, d_file.error()}; }
    bool whole() const override { return d_whole; }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        stage::general_work(noutput_items, ninput_items, input_items, output_items);
        return d_file.error().empty() ? 0 : int(WORK_DONE);
    }

    rebuilt_file finish(bool fill) override
    {
        if (fill && d_result.file_bytes && within_limit(*d_result.file_bytes))
            move_to(*d_result.file_bytes);
        rebuilt_file result = d_result;
        for (const auto& range : d_received)
            result.received.emplace_back(range.lower(), range.upper());
        return result;
    }

private:
    using byte_ranges = boost::icl::interval_set<uint64_t>;

    void on_tag(const pmt::pmt_t& value) override { d_length = pmt::to_long(value); }

    bool step() override
    {
        if (available() == 0)
            return false;
        const uint8_t* bytes = input<uint8_t>()[0];
        d_payload.insert(d_payload.end(), bytes, bytes + available());
        take(available());
        if (d_payload.size() >= d_length) {
            ++(store() ? d_result.pieces : d_result.other_packets);
            d_payload.clear();
            d_whole = d_result.file_bytes == boost::icl::length(d_received);
        }
        return true;
    }

    bool within_limit(uint64_t offset) const
    {
        return offset <= d_bytes_written + max_missing_bytes;
    }

    /// False if the payload has no place in this file.
    bool store()
    {
        const auto piece = file_piece::read(d_payload.data(), d_payload.size());
        if (!piece || !within_limit(piece->offset) ||
            d_transfer.value_or(piece->transfer) != piece->transfer)
            return false;
        const size_t count = d_payload.size() - file_piece::header_bytes;
        const uint64_t end = piece->offset + count;
        const auto length = d_result.file_bytes ? d_result.file_bytes : piece->file_bytes;
        if (length &&
            (piece->file_bytes.value_or(*length) != *length || std::max(end, d_end) > *length))
            return false;
        d_transfer = piece->transfer;
        d_result.file_bytes = length;

        const auto range = byte_ranges::interval_type::right_open(piece->offset, end);
        if (boost::icl::contains(d_received, range))
            return true;
        if (!move_to(piece->offset) || !d_file.write(&d_payload[file_piece::header_bytes], count))
            return false;
        d_received += range;
        d_bytes_written += count;
        d_end = std::max(d_end, end);
        return true;
    }

    /// Writes zeros if the place is past the end.
    bool move_to(uint64_t offset)
    {
        if (d_seekable ? !d_file.seek(std::min(offset, d_end)) : offset < d_end)
            return false;
        static const std::array<char, 1 << 16> zeros{};
        while (d_end < offset) {
            const size_t count = std::min<uint64_t>(zeros.size(), offset - d_end);
            if (!d_file.write(zeros.data(), count))
                return false;
            d_end += count;
        }
        return true;
    }

    descriptor d_file;
    bool d_seekable;
    std::vector<uint8_t> d_payload;
    size_t d_length = 0;
    std::optional<uint32_t> d_transfer;
    byte_ranges d_received;
    uint64_t d_end = 0;
    std::atomic<uint64_t> d_bytes_written = 0;
    std::atomic<bool> d_whole = false;
    rebuilt_file d_result;
};

} // namespace

file_receiver::sptr file_receiver::make(int file, bool seekable, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<file_receiver_impl>(file, seekable, length_tag);
}

} // namespace gr::diffmimo
