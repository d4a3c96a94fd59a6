# SPDX-License-Identifier: GPL-3.0-or-later
"""Two ends of a link answer each other through fading channels, and no packet is lost."""
from gnuradio import diffmimo, gr

link = diffmimo.link_config("2x2")
near = diffmimo.two_way_link(link, samp_rate=1e6, address=1, peer=2)
far = diffmimo.two_way_link(link, samp_rate=1e6, address=2, peer=1)
graph = gr.top_block()
for seed, (sender, listener) in enumerate([(near, far), (far, near)]):
    air = diffmimo.channel_model(link, "rayleigh", snr_db=8, seed=seed)
    for antenna in range(2):
        graph.connect((sender, antenna), (air, antenna), (listener, antenna))
graph.start()

for number in range(200):
    near.send(b"packet %d" % number, timeout=None)  # waits for room
arrived = [far.receive() for _ in range(200)]
far.send(b"%d packets, up to %s" % (len(arrived), arrived[-1]))
print(near.receive().decode())
graph.stop()
graph.wait()
