# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a packet twice a second from two channels of a USRP: usrp_tx.py DEVICE FREQ GAIN"""
import sys
import time

from gnuradio import diffmimo, gr, uhd

if len(sys.argv) != 4:
    sys.exit(__doc__)
device, freq, gain = sys.argv[1], float(sys.argv[2]), float(sys.argv[3])

usrp = uhd.usrp_sink(device, uhd.stream_args(cpu_format="fc32", channels=[0, 1]), "burst_len")
usrp.set_samp_rate(1e6)
for channel in range(2):
    usrp.set_center_freq(freq, channel)
    usrp.set_gain(gain, channel)
rate = diffmimo.prepare_usrp(usrp, freq)

link = diffmimo.link_config("2x2")
tx = diffmimo.transmitter(link)
timer = diffmimo.burst_timer(link, rate, lambda: usrp.get_time_now().get_real_secs(), lead_in=4e-4)
graph = gr.top_block()
for channel in range(2):
    graph.connect((tx, channel), (timer, channel), (usrp, channel))

graph.start()
try:
    while True:
        tx.send(b"hello")
        time.sleep(0.5)
except KeyboardInterrupt:
    graph.stop()
    graph.wait()
