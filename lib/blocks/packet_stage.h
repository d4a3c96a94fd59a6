// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/stage.h"
#include "blocks/standstill.h"
#include "link/scheme.h"

#include <atomic>
#include <condition_variable>
#include <deque>

namespace gr::diffmimo
{

/// A stage whose input is packets: PDUs on "pdus", calls of queue(), and bytes cut by a length tag.
class packet_stage : public stage
{
public:
    /// As packet_encoder::send().
    bool queue(const std::vector<uint8_t>& payload);
    bool await_room(double timeout);

    /// For the packets that are queued from now on, unless their PDU names another.
    void choose_mode(int mode);
    encoder_stats counters() const { return d_stats.get(); }

    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;

protected:
    /// Unless it `has_ladder`, it sends mode 0, and does not read a PDU's key "mode".
    packet_stage(link_config config, const std::string& length_tag, int queue_depth,
                 bool has_ladder);

    const link_plan& plan() const { return plan_of(d_config); }

    /// The payload holds during the call.
    virtual void begin_packet(const packet_info& packet, const uint8_t* payload) = 0;

    /// Emits more of the last packet. Returns false if there is no more.
    virtual bool continue_packet() { return false; }

private:
    struct waiting_packet {
        pmt::pmt_t payload;
        int mode = 0;
    };

    void on_message(const pmt::pmt_t& message);
    double mode_of(const pmt::pmt_t& metadata);
    bool length_allowed(double bytes);
    void count_refusal(const std::string& reason);
    bool enqueue(const waiting_packet& packet);
    waiting_packet dequeue();
    void gather();
    void number(const uint8_t* payload, size_t bytes, int mode);

    bool step() final;
    void on_tag(const pmt::pmt_t& value) final;
    void on_end() final;

    link_config d_config;
    int d_modes;
    std::atomic<int> d_mode = 0;
    bool d_warned_of_mode = false;
    int d_sequence = 0;
    std::vector<uint8_t> d_gathered;
    int d_wanted = 0;
    bool d_skipping = false;
    size_t d_queue_depth;
    std::mutex d_queue_mutex;
    std::condition_variable d_queue_room;
    standstill d_standstill;
    std::deque<waiting_packet> d_queue;
    shared_stats<encoder_stats> d_stats;
};

} // namespace gr::diffmimo
