# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends 20 packets from a USRP to itself, 2x2: usrp_loopback.py DEVICE FREQ [TX_GAIN]"""
import sys
import time

from gnuradio import diffmimo, gr, uhd

if len(sys.argv) not in (3, 4):
    sys.exit(__doc__)
device, freq = sys.argv[1], float(sys.argv[2])
tx_gain = float(sys.argv[3]) if len(sys.argv) == 4 else 0

stream = uhd.stream_args(cpu_format="fc32", channels=[0, 1])
sink, source = uhd.usrp_sink(device, stream, "burst_len"), uhd.usrp_source(device, stream)
for usrp, gain in ((sink, tx_gain), (source, 30)):
    usrp.set_samp_rate(1e6)
    for channel in range(2):
        usrp.set_center_freq(freq, channel)
        usrp.set_gain(gain, channel)
rate = diffmimo.prepare_usrp(sink, freq)
diffmimo.prepare_usrp(source, freq)

link = diffmimo.link_config("2x2")
tx, rx = diffmimo.transmitter(link), diffmimo.receiver(link)
timer = diffmimo.burst_timer(link, rate, lambda: sink.get_time_now().get_real_secs(), lead_in=4e-4)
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
