# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the benchmarks that are named, or all but the longest studies."""
import argparse
import re
from pathlib import Path

from gnuradio import diffmimo

import floors
import ladder
import latency
import link_layer
import memory
import native
import passes
import receivers
import scaling
import simulator
import soak
import thresholds
import tolerance

BENCHMARKS = {"receivers": receivers.run, "kernels": native.kernels, "scaling": scaling.run,
              "memory": memory.run, "latency": latency.run, "simulator": simulator.run,
              "soak": soak.run, "passes": passes.run, "ladder": ladder.run,
              "goodput": link_layer.goodput, "tun": link_layer.tun}
ONLY_BY_NAME = {"thresholds": thresholds.table, "floors": floors.run, "tolerance": tolerance.run,
                "wander": link_layer.wander}


def main() -> int:
    parser = argparse.ArgumentParser(prog="run bench", description=__doc__)
    known = {**BENCHMARKS, **ONLY_BY_NAME}
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(known):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else 'unknown CPU'}, {diffmimo.simd_target()} kernels")
    met = True
    for name in names:
        print(f"\n{name}")
        met &= known[name]()
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
