# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends three packets through a fading 4x4 link and prints what arrives."""
import time

import pmt
from gnuradio import blocks, diffmimo, gr

link = diffmimo.link_config("4x4")
tx, rx = diffmimo.transmitter(link), diffmimo.receiver(link)
air = diffmimo.channel_model(link, "multipath:taps=10", snr_db=15, cfo_spacings=1.7)
store = blocks.message_debug()

graph = gr.top_block()
for antenna in range(4):
    graph.connect((tx, antenna), (air, antenna), (rx, antenna))
graph.msg_connect(rx, "pdus", store, "store")

graph.start()
for word in (b"no", b"pilots", b"needed"):
    tx.send(word)
while store.num_messages() < 3:
    time.sleep(0.01)
graph.stop()
graph.wait()

for index in range(3):
    metadata, payload = pmt.to_python(store.get_message(index))
    print(f"{payload.tobytes().decode()}: {metadata['snr_db']:.1f} dB")
