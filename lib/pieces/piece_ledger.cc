// SPDX-License-Identifier: GPL-3.0-or-later
#include "pieces/piece_ledger.h"

#include <algorithm>

namespace gr::diffmimo
{

bool piece_ledger::admit(const file_piece& piece, uint64_t count)
{
    if (!may_reach(piece.offset) || d_transfer.value_or(piece.transfer) != piece.transfer)
        return false;
    const uint64_t end = std::max(d_end, piece.offset + count);
    const auto length = d_file_bytes ? d_file_bytes : piece.file_bytes;
    if (length && (piece.file_bytes.value_or(*length) != *length || end > *length))
        return false;
    d_transfer = piece.transfer;
    d_file_bytes = length;
    d_end = end;
    return true;
}

bool piece_ledger::has(uint64_t offset, uint64_t count) const
{
    const auto after = d_ranges.upper_bound(offset);
    return count == 0 || (after != d_ranges.begin() && std::prev(after)->second >= offset + count);
}

void piece_ledger::add(uint64_t offset, uint64_t count)
{
    uint64_t end = offset + count;
    auto range = d_ranges.upper_bound(offset);
    if (range != d_ranges.begin() && std::prev(range)->second >= offset)
        --range;
    for (; range != d_ranges.end() && range->first <= end; range = d_ranges.erase(range)) {
        offset = std::min(offset, range->first);
        end = std::max(end, range->second);
        d_bytes -= range->second - range->first;
    }
    if (end > offset && d_ranges.size() < max_ranges) {
        d_ranges.emplace_hint(range, offset, end);
        d_bytes += end - offset;
    }
}

} // namespace gr::diffmimo
