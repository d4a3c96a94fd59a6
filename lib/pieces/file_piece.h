// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>

namespace gr::diffmimo
{

/// What the command line puts before each piece of a file, inside the packet's payload.
struct file_piece {
    static constexpr int header_bytes = 16;

    uint32_t transfer = 0; ///< tells the pieces of different files apart
    uint64_t offset = 0;
    std::optional<uint64_t> file_bytes; ///< a pipe's length is known only in its last piece

    void write(uint8_t* header) const;

    /// Nothing if the payload is not a piece of a file, or contradicts itself.
    static std::optional<file_piece> read(const uint8_t* payload, uint64_t payload_bytes);
};

} // namespace gr::diffmimo
