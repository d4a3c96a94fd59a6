// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/search/lane_team.h"
#include "ofdm/demodulator.h"

#include <gnuradio/diffmimo/link_config.h>

#include <chrono>
#include <functional>
#include <utility>

namespace gr::diffmimo
{

/// What became of a packet whose header was read. The pointers hold during the call that reports
/// it.
struct packet_report {
    enum class fate { ok, failed, cut };

    received_burst burst;
    int user = 0;
    fate outcome = fate::cut;
    const uint8_t* payload = nullptr; ///< if the outcome is ok
    const std::vector<float>* soft =
        nullptr; ///< the detector's, if it is whole and they are measured
    double mean_alpha = 0;
    const uint8_t* best_guess = nullptr; ///< of a whole packet's payload, even if it failed
    int passes = 1;
    bool out_of_time = false; ///< whether more passes were due, and a live radio left no time
    bool too_long = false;    ///< whether more than one pass would take too much memory
    std::vector<double> antenna_power = {}; ///< of a carrier, noise included, if it is measured

    /// Copies the bytes out of the decoder that made them, and points at the copy.
    void keep_bytes_in(std::vector<uint8_t>& copy);

    /// Adds it to the counters.
    void count_in(decoder_stats& stats) const;

    /// Decodes a whole packet's soft bits, which gives the outcome.
    void decode(payload_codec& codec, const std::vector<float>& soft_bits);
};

struct reader_options {
    std::function<void(const packet_report&)> on_packet;
    bool threaded = false; ///< whether costly bursts may be decoded on other cores
    bool measures =
        false; ///< whether reports have each antenna's power, and soft bits in every mode
    int iterations = default_iterations;

    /// Whether another pass of so many seconds may be made. Without it, each may. Any thread may
    /// ask.
    std::function<bool(double)> has_time = {};
};

/// From the slots of bursts to packets, and their counters.
class packet_reader : public burst_sink
{
public:
    /// Any thread may call these two.
    virtual receiver_stats stats(const demodulator_stats& bursts, int user) const = 0;
    virtual void set_alpha(const std::string& /*alpha*/) {}

    /// Bursts that other threads decode are reported in order, on this thread, from a later call.
    /// Whether there are any; and a call that waits at most so long for the first of them.
    virtual bool busy() const = 0;
    virtual void collect(std::chrono::microseconds patience) = 0;

    /// Reports all of them.
    void drain()
    {
        while (busy())
            collect(std::chrono::seconds(1));
    }

    /// Waits until those threads rest, and reports nothing.
    virtual void settle() = 0;

    bool has_lost(int64_t arrival_sample) override;

protected:
    /// The most bytes of slots that are kept only so that another thread can take the burst.
    static constexpr double most_handed_over = 32e6;

    int threads() const { return d_options.threaded ? threads_for(HUGE_VAL) : 1; }

    packet_reader(reader_options options, int users);

    void report(const packet_report& packet);

    reader_options d_options;
    std::vector<shared_stats<receiver_stats>> d_stats; ///< for each user

private:
    std::deque<int64_t> d_lost; ///< the arrivals of the last packets that failed
};

} // namespace gr::diffmimo
