# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the packets that two channels of a USRP hear: usrp_rx.py DEVICE FREQ GAIN"""
import sys

from gnuradio import blocks, diffmimo, gr, uhd

if len(sys.argv) != 4:
    sys.exit(__doc__)
device, freq, gain = sys.argv[1], float(sys.argv[2]), float(sys.argv[3])

usrp = uhd.usrp_source(device, uhd.stream_args(cpu_format="fc32", channels=[0, 1]))
usrp.set_samp_rate(1e6)
for channel in range(2):
    usrp.set_center_freq(freq, channel)
    usrp.set_gain(gain, channel)
diffmimo.prepare_usrp(usrp, freq)

rx, printer = diffmimo.receiver(diffmimo.link_config("2x2")), blocks.message_debug()
graph = gr.top_block()
for channel in range(2):
    graph.connect((usrp, channel), (rx, channel))
graph.msg_connect(rx, "pdus", printer, "print")
graph.run()
