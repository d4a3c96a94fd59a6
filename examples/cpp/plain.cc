// SPDX-License-Identifier: GPL-3.0-or-later
// Sends a packet and receives it, with no flowgraph.
#include <gnuradio/diffmimo/plain_modem.h>

#include <array>
#include <iostream>

int main()
{
    using namespace gr::diffmimo;
    const link_config link(preset("2x2"));
    const std::string text = "hello";
    const auto samples = plain_transmitter(link).send({text.begin(), text.end()});

    plain_receiver receiver(link);
    const std::array antennas{samples[0].data(), samples[1].data()};
    for (const auto& packets :
         {receiver.receive(antennas.data(), samples[0].size()), receiver.finish()}) {
        for (const received_packet& packet : packets)
            std::cout << std::string(packet.payload.begin(), packet.payload.end()) << '\n';
    }
    return receiver.stats().packets_ok == 1 ? 0 : 1;
}
