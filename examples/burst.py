# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws one short burst, in time and in frequency: burst.py PICTURE."""
import sys

import numpy as np
from gnuradio import diffmimo
from matplotlib.figure import Figure

RATE = 1e6
# The slots of each part, with 52 carriers and 2 transmit antennas.
PARTS = {"preamble": 4, "header": 4, "reference": 2, "words": 8}

if len(sys.argv) != 2:
    sys.exit(__doc__)
link = diffmimo.link_config("2x2")
samples = diffmimo.modulate(link, bytes(96), pad=0)
slot = link.fft + link.cp

figure = Figure(figsize=(9, 3.2), dpi=120, layout="constrained")
in_time, in_frequency = figure.subplots(1, 2, width_ratios=(2, 1))
for antenna, row in enumerate(samples):
    in_time.plot(np.arange(row.size) / RATE * 1e3, row.real + antenna, linewidth=0.5)
edges = np.cumsum([0, *PARTS.values()]) * slot / RATE * 1e3
for name, start, end in zip(PARTS, edges, edges[1:]):
    in_time.axvline(start, color="0.4", linewidth=0.7)
    in_time.text((start + end) / 2, 1.6, name, ha="center", fontsize=8)
in_time.set(xlabel="Time (ms) at 1 MS/s", yticks=(0, 1), yticklabels=("antenna 0", "antenna 1"),
            xlim=(0, edges[-1]), ylim=(-0.6, 1.8))
in_frequency.psd(diffmimo.modulate(link, bytes(9000))[0], 512, Fs=RATE / 1e3, linewidth=0.8)
in_frequency.set(xlabel="Frequency (kHz)", ylabel="Power (dB/kHz)")
figure.savefig(sys.argv[1])
