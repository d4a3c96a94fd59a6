// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"
#include "packet/header.h"

namespace gr::diffmimo
{

/// The most zeros on either side of a burst.
constexpr int max_pad = 1 << 20;

/// The plain transmitter: payloads in, samples out. A long burst on many antennas takes gigabytes,
/// so it is written a piece at a time, to wherever the caller has room.
class packet_sender
{
public:
    struct piece {
        int samples = 0;                  ///< on each antenna; 0 once the packet has been sent
        std::optional<packet_info> opens; ///< what its header says, if the piece starts a burst
        int64_t burst_samples = 0;        ///< of that burst, with its padding
    };

    virtual ~packet_sender() = default;

    /// The payload is not read after this call.
    virtual void start(const packet_info& packet, const uint8_t* payload) = 0;

    virtual piece next() const = 0;
    virtual void write(cfloat* const* antennas) = 0;

    /// The packet's bits on the air, one in each byte.
    virtual const std::vector<uint8_t>& bits() const = 0;
};

} // namespace gr::diffmimo
