# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends 100 packets from 64 antennas to 4."""
from gnuradio import blocks, diffmimo, gr

link = diffmimo.link_config("64x4")
data = blocks.vector_source_b(list(range(250)) * 600)
cut = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 1500, "packet_len")
tx, rx = diffmimo.transmitter(link, "packet_len"), diffmimo.receiver(link)
air = diffmimo.channel_model(link, "multipath:taps=4", snr_db=25, cfo_spacings=1.7)

graph = gr.top_block()
graph.connect(data, cut, tx)
for antenna in range(link.tx_antennas):
    graph.connect((tx, antenna), (air, antenna))
for antenna in range(link.rx_antennas):
    graph.connect((air, antenna), (rx, antenna))
graph.run()

stats = rx.stats()
print(f"{stats['packets_ok']} of 100 packets, at {stats['mean_snr_db']:.1f} dB")
