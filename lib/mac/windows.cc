// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/windows.h"

#include <algorithm>

namespace gr::diffmimo::mac
{

bool send_window::waits_on_air() const
{
    return (!d_queue.empty() && d_sent.size() < window_packets) ||
           std::any_of(d_sent.begin(), d_sent.end(),
                       [](const entry& packet) { return packet.fate != state::held; });
}

std::vector<int> send_window::due(size_t most) const
{
    std::vector<int> lengths;
    for (const entry& packet : d_sent) {
        if (packet.fate == state::lost && lengths.size() < most)
            lengths.push_back(int(packet.payload.size()));
    }
    const size_t fresh =
        std::min({d_queue.size(), window_packets - d_sent.size(), most - lengths.size()});
    for (size_t index = 0; index < fresh; ++index)
        lengths.push_back(int(d_queue[index].size()));
    return lengths;
}

std::vector<numbered_packet> send_window::take(size_t count, uint32_t burst)
{
    std::vector<numbered_packet> packets;
    for (size_t index = 0; packets.size() < count; ++index) {
        if (index == d_sent.size()) {
            d_sent.push_back({std::move(d_queue.front()), burst, state::in_flight});
            d_queue.pop_front();
            ++d_stats.packets_sent;
        } else if (d_sent[index].fate == state::lost) {
            d_sent[index].burst = burst;
            d_sent[index].fate = state::in_flight;
            ++d_stats.packets_repeated;
        } else {
            continue;
        }
        packets.push_back({uint16_t(d_first + index), d_sent[index].payload});
    }
    return packets;
}

std::vector<uint32_t> send_window::acknowledge(const acknowledgement& ack)
{
    std::vector<uint32_t> carriers;
    const size_t passed = uint16_t(ack.next - d_first);
    if (passed > d_sent.size())
        return carriers;
    for (size_t index = 0; index < d_sent.size(); ++index) {
        entry& packet = d_sent[index];
        if (packet.fate == state::held)
            continue;
        if (index < passed || (index - passed < ack.held.size() && ack.held[index - passed])) {
            packet.fate = state::held;
            carriers.push_back(packet.burst);
        } else if (ahead_of(ack.burst, packet.burst) >= 0) {
            packet.fate = state::lost;
        }
    }
    for (; d_first != ack.next; ++d_first) {
        ++d_stats.packets_acknowledged;
        d_stats.bytes_acknowledged += d_sent.front().payload.size();
        d_sent.pop_front();
    }
    return carriers;
}

void send_window::restart()
{
    for (; !d_sent.empty(); d_sent.pop_back())
        d_queue.push_front(std::move(d_sent.back().payload));
    d_first = 0;
}

void receive_window::add(numbered_packet packet)
{
    const size_t place = uint16_t(packet.sequence - d_next);
    if (place >= window_packets)
        return;
    d_held.resize(std::max(d_held.size(), place + 1));
    d_held[place] = std::move(packet.payload);
    advance(d_depth);
}

void receive_window::advance(size_t depth)
{
    for (; !d_held.empty() && !d_held.front().empty() && d_ready.size() < depth; ++d_next) {
        ++d_stats.packets_received;
        d_stats.bytes_received += d_held.front().size();
        d_ready.push_back(std::move(d_held.front()));
        d_held.pop_front();
    }
}

std::optional<bytes> receive_window::pop()
{
    if (d_ready.empty())
        return std::nullopt;
    bytes payload = std::move(d_ready.front());
    d_ready.pop_front();
    advance(d_depth);
    return payload;
}

std::vector<bool> receive_window::held() const
{
    std::vector<bool> bitmap;
    bitmap.reserve(d_held.size());
    for (const bytes& payload : d_held)
        bitmap.push_back(!payload.empty());
    return bitmap;
}

void receive_window::restart()
{
    advance(d_depth + window_packets);
    d_held.clear();
    d_next = 0;
}

} // namespace gr::diffmimo::mac
