// SPDX-License-Identifier: GPL-3.0-or-later
// Every call that may be made on a running flowgraph, from two threads at once. It is meant to be
// run under ThreadSanitizer too; see docs/architecture.md.
#include <gnuradio/diffmimo/channel_model.h>
#include <gnuradio/diffmimo/receiver.h>
#include <gnuradio/diffmimo/transmitter.h>
#include <gnuradio/top_block.h>
#include <gtest/gtest.h>

#include <array>
#include <thread>

namespace gr::diffmimo
{
namespace
{

TEST(flowgraph, packets_keep_arriving_while_settings_change)
{
    constexpr uint64_t packets = 200;
    setenv("DIFFMIMO_THREADS", "2", 1);
    const link_config link;
    const auto sender = transmitter::make(link, "");
    const auto air = channel_model::make(link, {"multipath"});
    const auto listener = receiver::make(link);
    const auto graph = make_top_block("live settings");
    for (int antenna = 0; antenna < 2; ++antenna) {
        graph->connect(sender, antenna, air, antenna);
        graph->connect(air, antenna, listener, antenna);
    }
    graph->start();

    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
    const auto meddle = [&] {
        for (uint64_t round = 0;
             listener->stats().packets_ok < packets && std::chrono::steady_clock::now() < deadline;
             ++round) {

            sender->send(std::vector<uint8_t>(100, uint8_t(round)));
            air->set_snr_db(35 + double(round % 10));
            air->set_doppler(1e-6 * double(round % 2));
            air->set_cfo_spacings(1e-4 * double(round % 3));
            listener->set_alpha(std::array{"adaptive", "0.8", "static"}[round % 3]);
            EXPECT_EQ(sender->stats().packets_refused, 0U);
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    };
    std::thread other(meddle);
    meddle();
    other.join();
    graph->stop();
    graph->wait();
    EXPECT_GE(listener->stats().packets_ok, packets);
}

} // namespace
} // namespace gr::diffmimo
