// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>

namespace gr::diffmimo
{

/// The longest packet of a two-way link. The rest of a burst's payload is for the link's header.
constexpr int max_two_way_bytes = 65000;

/// The choices for one end of a two-way link.
struct two_way_settings {
    double samp_rate = 1e6;
    int address = 0;         ///< this end's, 0 to 65535
    int peer = 0;            ///< the other end's; the two may be equal
    std::optional<int> mode; ///< of the bursts that carry packets; without one it is chosen
    int queue_depth = 64;    ///< packets that may wait to be sent, and as many to be read
    double timeout = 10;     ///< seconds of silence after which the peer counts as gone
    double gap = 0;          ///< seconds that later blocks add to each burst: a lead-in and a gap
};

struct two_way_stats {
    bool connected = false;     ///< whether the peer has been heard within the time-out
    uint64_t peer_restarts = 0; ///< how often it has come back as a new process
    double silent_seconds = 0;  ///< since it was last heard, or since the start
    double stalled_seconds = 0; ///< for which packets have waited to get through, and none has

    int mode = 0;                      ///< in which a full burst would go now
    std::optional<double> snr_db;      ///< at which this end hears the peer
    std::optional<double> peer_snr_db; ///< at which the peer hears this end

    uint64_t packets_sent = 0;         ///< for the first time
    uint64_t packets_repeated = 0;     ///< each further time
    uint64_t packets_acknowledged = 0; ///< which the peer has in order
    uint64_t packets_pending = 0;      ///< accepted, and not yet acknowledged
    uint64_t packets_dropped = 0;      ///< that found the queue full
    uint64_t packets_refused = 0;      ///< PDUs that were empty, too long, or not bytes
    uint64_t packets_received = 0;
    uint64_t packets_salvaged = 0; ///< good ones in bursts with a bad one
    uint64_t bytes_acknowledged = 0;
    uint64_t bytes_received = 0;

    uint64_t bursts_sent = 0;
    uint64_t bursts_heard = 0;   ///< from the peer
    uint64_t bursts_ignored = 0; ///< of other links, this end's own echo, and stale ones
};

} // namespace gr::diffmimo
