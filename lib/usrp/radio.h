// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/air_file.h"
#include "usrp/air_socket.h"
#include "usrp/receive_queue.h"
#include "usrp/transmit_queue.h"

#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::diffmimo::usrp
{

enum direction { transmit, receive };

/// The hardware's part: a thread that moves samples from the transmit queue through the air to the
/// receive queue, at the pace of the sample clock. Any thread may call any method.
class radio
{
public:
    explicit radio(const device_options& options);
    ~radio();

    template <class Use>
    auto with_clock(Use use)
    {
        const std::lock_guard lock(d_mutex);
        return use(d_clock);
    }

    /// The settings of all of a direction's channels.
    void tune(direction way, stream_tuning channels);

    /// Chooses the channels of a direction's one stream. Refuses ones that do not exist.
    void open(direction way, const std::vector<size_t>& channels);

    /// False if there was no room within `timeout` seconds.
    bool send(planes samples, const uhd::tx_metadata_t& metadata, double timeout);
    bool next_report(uhd::async_metadata_t& report, double timeout);

    void command(const uhd::stream_cmd_t& order);
    planes read(size_t most, uhd::rx_metadata_t& metadata, double timeout);

private:
    using guard = std::unique_lock<std::mutex>;

    void run();
    bool tick(guard& lock);
    bool hear_peer(guard& lock);
    bool host_holds_clock();
    bool plan_faults(int& count);
    stream_tuning tuning_of(direction way) const;

    device_options d_options;
    signal_path d_path;
    std::optional<air_writer> d_writer;
    std::optional<air_reader> d_reader;
    std::optional<air_socket> d_peer;

    std::mutex d_mutex;
    std::condition_variable d_room;
    std::condition_variable d_arrival;
    std::condition_variable d_report;
    sample_clock d_clock;
    transmit_queue d_sending;
    receive_queue d_receiving;
    std::array<stream_tuning, 2> d_tuning;
    std::array<std::vector<size_t>, 2> d_channels;
    host_wait d_wait_for_samples;
    host_wait d_wait_for_room;
    host_wait d_wait_for_peer_room;
    host_wait d_wait_for_peer_samples;
    int64_t d_unheard = 0; ///< samples of the clock that a receiver with a peer has yet to give
    bool d_peer_on_air = false;
    int64_t d_samples_sent = 0;
    int64_t d_to_lose = 0;
    bool d_closing = false;
    std::thread d_thread;
};

} // namespace gr::diffmimo::usrp
