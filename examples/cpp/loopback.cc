// SPDX-License-Identifier: GPL-3.0-or-later
// Sends text through a fading 4x4 link and prints what arrives.
#include <gnuradio/blocks/stream_to_tagged_stream.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/diffmimo/channel_model.h>
#include <gnuradio/diffmimo/receiver.h>
#include <gnuradio/diffmimo/transmitter.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main()
{
    namespace diffmimo = gr::diffmimo;
    const diffmimo::link_config link(diffmimo::preset("4x4"));
    diffmimo::channel_settings channel;
    channel.model = "multipath:taps=10";
    channel.snr_db = 15;
    channel.cfo_spacings = 1.7;

    const std::string text = "no pilots needed";
    const auto source = gr::blocks::vector_source_b::make({text.begin(), text.end()});
    const auto cut = gr::blocks::stream_to_tagged_stream::make(1, 1, 8, "packet_len");
    const auto tx = diffmimo::transmitter::make(link, "packet_len");
    const auto air = diffmimo::channel_model::make(link, channel);
    const auto rx = diffmimo::receiver::make(link, "packet_len");
    const auto sink = gr::blocks::vector_sink_b::make();

    const auto graph = gr::make_top_block("loopback");
    graph->connect(source, 0, cut, 0);
    graph->connect(cut, 0, tx, 0);
    for (int antenna = 0; antenna < 4; ++antenna) {
        graph->connect(tx, antenna, air, antenna);
        graph->connect(air, antenna, rx, antenna);
    }
    graph->connect(rx, 0, sink, 0);
    graph->run();

    const auto received = sink->data();
    std::cout << std::string(received.begin(), received.end()) << " (" << rx->stats().packets_ok
              << " packets)\n";
}
