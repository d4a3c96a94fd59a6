# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends 20 packets to three detectors while the frequency offset drifts."""
from gnuradio import blocks, diffmimo, gr

for detector in ("paper", "blind", "msd2"):
    link = diffmimo.link_config(tx_antennas=3, rx_antennas=4, slots=3, code="mduc:L=8",
                                detector=detector)
    data = blocks.vector_source_b(list(range(250)) * 120)
    cut = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 1500, "packet_len")
    tx, rx = diffmimo.transmitter(link, "packet_len"), diffmimo.receiver(link)
    air = diffmimo.channel_model(link, "multipath", snr_db=15, cfo_spacings=0.3, cfo_drift=0.02)

    graph = gr.top_block()
    graph.connect(data, cut, tx)
    for source, sink, antennas in ((tx, air, link.tx_antennas), (air, rx, link.rx_antennas)):
        for antenna in range(antennas):
            graph.connect((source, antenna), (sink, antenna))
    graph.run()
    print(f"{detector}: {rx.stats()['packets_ok']} of 20 packets")
