# SPDX-License-Identifier: GPL-3.0-or-later
"""A link of single blocks, with a probe on the carriers of one receive antenna."""
from gnuradio import blocks, diffmimo, gr

link = diffmimo.link_config("2x2")
text = blocks.vector_source_b(list(b"no pilots!" * 3))
cut = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 10, "packet_len")
encoder, mapper = diffmimo.packet_encoder(link, "packet_len"), diffmimo.mapper(link)
reference, modulator = diffmimo.reference_inserter(link), diffmimo.ofdm_modulator(link)
air = diffmimo.channel_model(link, "multipath:taps=10", snr_db=20, cfo_spacings=1.7)
demodulator, detector = diffmimo.ofdm_demodulator(link), diffmimo.detector(link)
decoder = diffmimo.packet_decoder(link, "packet_len")
received, probe = blocks.vector_sink_b(), blocks.vector_sink_c(link.carriers)

graph = gr.top_block()
graph.connect(text, cut, encoder, mapper)
for antenna in range(2):
    graph.connect(*((block, antenna)
                    for block in (mapper, reference, modulator, air, demodulator, detector)))
graph.connect(detector, decoder, received)
graph.connect(demodulator, probe)
graph.run()

print(bytes(received.data()).decode())
print(f"in {len(probe.data()) // link.carriers} slots of {link.carriers} carriers")
