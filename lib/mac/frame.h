// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

/// The link layer: selective-repeat ARQ, aggregation and rate control. It is given the time, and
/// has no clock or thread of its own.
namespace gr::diffmimo::mac
{

using bytes = std::vector<uint8_t>;

/// The most packets that are under way. It is far below half of the 16-bit sequence numbers.
constexpr int window_packets = 512;

/// What a frame tells of the other direction.
struct acknowledgement {
    uint32_t burst = 0;     ///< the newest that was heard
    uint16_t next = 0;      ///< every packet before this one has been passed on
    std::vector<bool> held; ///< whether packets next, next + 1, ... have come
    double snr_db = 0;
    bool is_behind = false; ///< whether samples are piling up before the receiver
};

struct numbered_packet {
    uint16_t sequence = 0;
    bytes payload;
};

/// The payload of one burst. docs/air-format.md has its layout.
struct frame {
    static constexpr int most_packets = 128;
    static constexpr int fixed_bytes = 32;    ///< of the header, without its bitmap and its table
    static constexpr int packet_overhead = 8; ///< an entry in that table, and a CRC

    uint16_t source = 0;
    uint16_t destination = 0;
    uint32_t source_session = 0;
    uint32_t destination_session = 0; ///< 0 until one is known; `ack` then means nothing
    uint32_t burst = 0;
    bool wants_answer = false;
    acknowledgement ack;
    std::vector<numbered_packet> packets;
    int damaged_packets = 0; ///< that read() left out, as their CRCs failed

    bytes write() const;

    /// Nothing unless the header is whole, of this version, and passes its own CRC. The burst's CRC
    /// need not have passed.
    static std::optional<frame> read(const uint8_t* payload, size_t count);
};

/// By how much a counter that wraps is ahead of another.
inline int32_t ahead_of(uint32_t one, uint32_t other) { return int32_t(one - other); }

} // namespace gr::diffmimo::mac
