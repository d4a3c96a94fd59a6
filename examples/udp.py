# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries datagrams from port 52001 to port 52002 of this host through a simulated link."""
from gnuradio import diffmimo, gr, network

link = diffmimo.link_config("2x2")
tx, rx = diffmimo.transmitter(link), diffmimo.receiver(link)
air = diffmimo.channel_model(link, "multipath:taps=10", snr_db=25, cfo_spacings=1.7)
incoming = network.socket_pdu("UDP_SERVER", "127.0.0.1", "52001", 65535)
outgoing = network.socket_pdu("UDP_CLIENT", "127.0.0.1", "52002", 65535)

graph = gr.top_block()
graph.msg_connect(incoming, "pdus", tx, "pdus")
for antenna in range(2):
    graph.connect((tx, antenna), (air, antenna), (rx, antenna))
graph.msg_connect(rx, "pdus", outgoing, "pdus")
graph.run()
