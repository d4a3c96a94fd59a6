# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a file from each of several users at once to a base station with 32 antennas."""
import argparse
from pathlib import Path

from gnuradio import blocks, diffmimo, gr

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="one for each user, strongest first")
parser.add_argument("folder", type=Path, help="for what arrives, as user0, user1 and so on")
args = parser.parse_args()
if len(args.files) < 2 or not all(path.is_file() and path.stat().st_size for path in args.files):
    parser.error("give two or more files that are not empty")
args.folder.mkdir(exist_ok=True)

link = diffmimo.link_config(tx_antennas=4, rx_antennas=32, code=f"stbc-sm:users={len(args.files)}")
air = diffmimo.channel_model(link, "multipath:taps=10", snr_db=20, cfo_spacings=1.3,
                             user_power_db=10, user_cfo=0.02, user_delay=4)
station = diffmimo.uplink_receiver(link, "packet_len")

graph = gr.top_block()
for antenna in range(link.rx_antennas):
    graph.connect((air, antenna), (station, antenna))
for user, path in enumerate(args.files):
    tx = diffmimo.uplink_transmitter(link, user, "packet_len")
    graph.connect(blocks.file_source(gr.sizeof_char, str(path)),
                  blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 1500, "packet_len"), tx)
    for antenna in range(link.tx_antennas):
        graph.connect((tx, antenna), (air, user * link.tx_antennas + antenna))
    graph.connect((station, user),
                  blocks.file_sink(gr.sizeof_char, str(args.folder / f"user{user}")))
graph.run()

for user, path in enumerate(args.files):
    stats = station.stats(user)
    print(f"user {user}: {stats['payload_bytes']:,} of {path.stat().st_size:,} bytes, "
          f"{stats['mean_snr_db']:.1f} dB, offset {stats['mean_cfo_spacings']:.3f}")
