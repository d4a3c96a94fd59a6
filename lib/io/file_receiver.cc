// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage.h"
#include "io/descriptor.h"
#include "io/file_blocks.h"
#include "pieces/piece_ledger.h"

#include <atomic>

namespace gr::diffmimo
{

namespace
{

class file_receiver_impl : public file_receiver, public stage
{
public:
    file_receiver_impl(int file, bool seekable, const std::string& length_tag, bool repeated)
        : gr::block("diffmimo_file_receiver", ports<uint8_t>(1), ports<uint8_t>(0)),
          stage(pmt::intern(length_tag)), d_file(file), d_seekable(seekable), d_repeated(repeated)
    {
    }

    transfer_status status() const override { return {d_bytes_written, d_file.error()}; }
    bool whole() const override { return d_whole; }

    rebuilt_file finish(bool fill) override
    {
        d_result.transfer = d_ledger.transfer();
        d_result.file_bytes = d_ledger.file_bytes();
        if (fill && d_result.file_bytes && d_ledger.may_reach(*d_result.file_bytes))
            move_to(*d_result.file_bytes);
        d_result.received.assign(d_ledger.ranges().begin(), d_ledger.ranges().end());
        return d_result;
    }

private:
    void on_tag(const pmt::pmt_t& value) override { d_length = pmt::to_long(value); }

    bool step() override
    {
        if (available() == 0)
            return false;
        const uint8_t* bytes = input<uint8_t>()[0];
        d_payload.insert(d_payload.end(), bytes, bytes + available());
        take(available());
        // To end here would also end the other users' files, which come from the same block.
        if (!d_file.error().empty()) {
            d_payload.clear();
        } else if (d_payload.size() >= d_length) {
            ++(store() ? d_result.pieces : d_result.other_packets);
            d_payload.clear();
            d_whole = d_ledger.whole();
        }
        return true;
    }

    /// False if the payload has no place in this file.
    bool store()
    {
        const auto piece = file_piece::read(d_payload.data(), d_payload.size());
        const size_t count = piece ? d_payload.size() - file_piece::header_bytes : 0;
        if (piece && d_repeated && !d_seekable && piece->offset > d_end)
            return true;
        if (!piece || !d_ledger.admit(*piece, count))
            return false;
        if (d_ledger.has(piece->offset, count))
            return true;
        if (!move_to(piece->offset) || !d_file.write(&d_payload[file_piece::header_bytes], count))
            return false;
        d_ledger.add(piece->offset, count);
        d_bytes_written += count;
        d_end = std::max(d_end, piece->offset + count);
        return true;
    }

    /// Adds zeros if the place is past the end. In a file they are a hole, which takes no space.
    bool move_to(uint64_t offset)
    {
        if (d_seekable && offset > d_end + 1)
            d_end = offset - 1;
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
    bool d_repeated;
    std::vector<uint8_t> d_payload;
    size_t d_length = 0;
    piece_ledger d_ledger;
    uint64_t d_end = 0;
    std::atomic<uint64_t> d_bytes_written = 0;
    std::atomic<bool> d_whole = false;
    rebuilt_file d_result;
};

} // namespace

file_receiver::sptr file_receiver::make(int file, bool seekable, const std::string& length_tag,
                                        bool repeated)
{
    return gnuradio::make_block_sptr<file_receiver_impl>(file, seekable, length_tag, repeated);
}

} // namespace gr::diffmimo
