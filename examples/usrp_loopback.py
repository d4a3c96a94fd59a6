# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends 20 packets from a USRP to itself, 2x2: usrp_loopback.py DEVICE FREQ"""
import sys
import time

from gnuradio import diffmimo, gr, uhd

if len(sys.argv) != 3:
    sys.exit(__doc__)
device, freq = sys.argv[1], float(sys.argv[2])

stream = uhd.stream_args(cpu_format="fc32", channels=[0, 1])
sink, source = uhd.usrp_sink(device, stream, "burst_len"), uhd.usrp_source(device, stream)
source.set_recv_timeout(1.0, True)
for usrp, gain in ((sink, 0), (source, 30)):
    usrp.set_samp_rate(1e6)
    for channel in range(2):
        usrp.set_center_freq(freq, channel)
        usrp.set_gain(gain, channel)

link = diffmimo.link_config("2x2")
tx, rx = diffmimo.transmitter(link), diffmimo.receiver(link)
timer = diffmimo.burst_timer(link, sink.get_samp_rate(),
                             lambda: sink.get_time_now().get_real_secs())
graph = gr.top_block()
for channel in range(2):
    graph.connect((tx, channel), (timer, channel), (sink, channel))
    graph.connect((source, channel), (rx, channel))

graph.start()
while source.nitems_written(0) == 0:
    time.sleep(0.01)
for _ in range(20):
    tx.send(bytes(1500))
deadline = time.monotonic() + 10
while rx.stats()["packets_ok"] < 20 and time.monotonic() < deadline:
    time.sleep(0.01)
graph.stop()
graph.wait()

stats = rx.stats()
print(f"{stats['packets_ok']} of 20 packets, at {stats['mean_snr_db']:.1f} dB")
