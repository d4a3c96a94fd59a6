// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/frame.h"

#include <gnuradio/diffmimo/two_way_settings.h>

#include <deque>

/// The two halves of selective-repeat ARQ. Each counts in the `stats` that it is given.
namespace gr::diffmimo::mac
{

/// Keeps packets until the peer has them in order.
///
/// Bursts never overtake each other. So a packet is lost exactly if the peer lacks it and has heard
/// its burst or a later one, and no packet is repeated merely because an answer is slow.
class send_window
{
public:
    explicit send_window(two_way_stats& stats) : d_stats(stats) {}

    void push(bytes payload) { d_queue.push_back(std::move(payload)); }
    size_t queued() const { return d_queue.size(); }
    size_t pending() const { return d_queue.size() + d_sent.size(); }

    /// Whether any packet has yet to get through, apart from those that wait for the peer's reader.
    bool waits_on_air() const;

    /// The lengths of the next packets that are due, at most `most`: lost ones, and then new ones.
    std::vector<int> due(size_t most) const;

    /// The first `count` of due(), which go into this burst.
    std::vector<numbered_packet> take(size_t count, uint32_t burst);

    /// Returns the burst that carried each packet that has newly arrived.
    std::vector<uint32_t> acknowledge(const acknowledgement& ack);

    /// For a new peer: numbers begin at 0, and all that is not acknowledged is queued again.
    void restart();

private:
    enum class state { in_flight, lost, held };
    struct entry {
        bytes payload;
        uint32_t burst;
        state fate;
    };

    two_way_stats& d_stats;
    std::deque<bytes> d_queue;
    std::deque<entry> d_sent;
    uint16_t d_first = 0; ///< the sequence number of d_sent[0]
};

/// Puts packets in order, and passes each on once. While `depth` packets wait to be read, the
/// window stands still, which holds the sender back.
class receive_window
{
public:
    receive_window(two_way_stats& stats, size_t depth) : d_stats(stats), d_depth(depth) {}

    void add(numbered_packet packet);
    bool has_packet() const { return !d_ready.empty(); }
    std::optional<bytes> pop();

    uint16_t next() const { return d_next; }
    std::vector<bool> held() const;

    /// For a new peer. What has come in order can still be read.
    void restart();

private:
    void advance(size_t depth);

    two_way_stats& d_stats;
    size_t d_depth;
    std::deque<bytes> d_held; ///< from d_next on; empty where a packet is missing
    std::deque<bytes> d_ready;
    uint16_t d_next = 0;
};

} // namespace gr::diffmimo::mac
