// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pieces/file_piece.h"

#include <map>

namespace gr::diffmimo
{

/// Which pieces belong to the first file that a receiver hears of, and which of its bytes have
/// come. Anyone can send a piece, so none can make the file or the ledger large by itself.
class piece_ledger
{
public:
    /// A file may lack this many bytes, and so many more for each that has come.
    static constexpr uint64_t free_missing_bytes = uint64_t{64} << 20;
    static constexpr uint64_t missing_per_byte = 16;

    /// Beyond this many separate ranges, a piece that touches none of them counts as missing.
    static constexpr size_t max_ranges = 1 << 20;

    /// Whether a piece with `count` bytes of data has a place in the file. The first that has
    /// chooses the file.
    bool admit(const file_piece& piece, uint64_t count);

    bool has(uint64_t offset, uint64_t count) const;
    void add(uint64_t offset, uint64_t count);

    /// Whether the file may be as long as this, with what has come so far.
    bool may_reach(uint64_t offset) const
    {
        return offset <= free_missing_bytes + (missing_per_byte + 1) * d_bytes;
    }

    bool whole() const { return d_file_bytes == d_bytes; }
    std::optional<uint32_t> transfer() const { return d_transfer; }
    std::optional<uint64_t> file_bytes() const { return d_file_bytes; }

    /// From the first byte of each range to the one after its last. No two touch.
    const std::map<uint64_t, uint64_t>& ranges() const { return d_ranges; }

private:
    std::optional<uint32_t> d_transfer;
    std::optional<uint64_t> d_file_bytes;
    std::map<uint64_t, uint64_t> d_ranges;
    uint64_t d_bytes = 0;
    uint64_t d_end = 0;
};

} // namespace gr::diffmimo
