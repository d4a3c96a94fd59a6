# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link: goodput in simulation, IP between two software USRPs, and its endurance."""
import json
import math
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from gnuradio import diffmimo, gr

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from ping import TUN, two_ends  # noqa: E402

WANDER_S, WANDER_RATE = 600, 2e5
GOODPUTS = {7: 1.1, 17: 2.9, 27: 4.6}
OTHER_CHANNELS = ("--channel awgn --snr 12", "--channel rayleigh --snr 15",
                  "--channel rayleigh --tx-correlation 0.999 --snr 22",
                  "--channel multipath --doppler 0.01 --snr 27",
                  "--channel multipath --doppler 0.03 --snr 27",
                  "--channel multipath:taps=30 --snr 25",
                  "--channel multipath --snr 25 --interference pulse:length=2000,period=6000")


def verdict(text: str, met: bool) -> bool:
    print(f"{text}: {'met' if met else 'MISSED'}", flush=True)
    return met


def simulated_goodput(options: str, length: int) -> float:
    with tempfile.NamedTemporaryFile() as file:
        file.write(os.urandom(length))
        file.flush()
        done = subprocess.run([*TUN[:-1], "link", "--arq", "--json", "--in", file.name, "--out",
                               os.devnull, *options.split()], capture_output=True)
    result = json.loads(done.stdout)
    return float(result["goodput"]) if result["whole"] else 0


def goodput() -> bool:
    met = True
    for snr, target in GOODPUTS.items():
        rate = simulated_goodput(f"--channel multipath:taps=10 --snr {snr}", 1_500_000)
        met &= verdict(f"multipath at {snr} dB: {rate:.2f}, at least {target}", rate >= target)
    for channel in OTHER_CHANNELS:
        fixed: list[float] = []
        for mode in range(len(diffmimo.link_config().modes())):
            fixed.append(simulated_goodput(f"{channel} --mode {mode}", 40_000 * (mode or 4)))
            if mode > 4 and fixed[-1] <= 0.7 * max(fixed[1:]):
                break
        rate, best = simulated_goodput(channel, 1_500_000), max(fixed)
        met &= verdict(f"{channel}: {rate:.2f}, at least 80 % of mode {fixed.index(best)}'s "
                       f"{best:.2f}", rate >= 0.8 * best)
    return met


def output_of(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True, timeout=120).stdout


def tun() -> bool:
    if missing := [name for name in ("ping", "iperf3") if not shutil.which(name)]:
        print(f"left out, as there is no {' and no '.join(missing)}")
        return True
    with two_ends() as (near, far):
        pings = output_of(*near.inside, "ping", "-c", "50", "-i", "0.2", "10.9.0.2")
        with subprocess.Popen([*far.inside, "iperf3", "-s", "-1", "--forceflush", "-B", "10.9.0.2"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            assert server.stdout and server.stdout.readline()
            try:
                tcp = json.loads(output_of(*near.inside, "iperf3", "-J", "-c", "10.9.0.2"))
            finally:
                server.terminate()
        near.close()
        print(near.said())
    times = [float(each) for each in re.findall(r"time=([\d.]+)", pings)] or [math.inf]
    median, rate = statistics.median(times), tcp["end"]["sum_received"]["bits_per_second"] / 1e6
    return all([verdict(f"{len(times)} of 50 pings, median {median:.1f} ms, at most 30",
                        len(times) == 50 and median <= 30),
                verdict(f"TCP {rate:.2f} Mbit/s, at least 6", rate >= 6)])


def numbered(index: int) -> bytes:
    return index.to_bytes(4, "big") * (1 + index * 7919 % 375)


def wander() -> bool:
    """Both ends send all that they can, while the SNR goes from 0 to 30 dB and back each minute."""
    link = diffmimo.link_config()
    ends = [diffmimo.two_way_link(link, WANDER_RATE) for _ in range(2)]
    channels = [diffmimo.channel_model(link, "multipath:taps=10", seed=seed) for seed in range(2)]
    graph: Any = gr.top_block()
    for sender, air, listener in zip(ends, channels, ends[::-1]):
        for antenna in range(2):
            graph.connect((sender, antenna), (air, antenna), (listener, antenna))
    sent, received, wrong, stall = [0, 0], [0, 0], 0, 0.0
    memory: list[float] = []
    graph.start()
    started = time.monotonic()
    while (now := time.monotonic() - started) < WANDER_S:
        for side, end in enumerate(ends):
            channels[side].set_snr_db(15 - 15 * math.cos(2 * math.pi * now / 60 + side))
            while end.send(numbered(sent[side])):
                sent[side] += 1
            while packet := end.receive(0):
                wrong += packet != numbered(received[side])
                received[side] += 1
            stall = max(stall, end.stats()["stalled_seconds"])
        if now > 60 * (len(memory) + 1) - 1:
            memory.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        time.sleep(0.05)
    graph.stop()
    graph.wait()
    return verdict(f"{sum(received):,} packets, {wrong} wrong, longest wait {stall:.2f} s, "
                   f"{memory[0]:.0f} MB after a minute and {memory[-1]:.0f} MB at the end",
                   not wrong and stall < 5 and memory[-1] < 1.1 * memory[0])
