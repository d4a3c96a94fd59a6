# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the benchmarks that are named, or all of them."""
import argparse
import re
from pathlib import Path

from gnuradio import diffmimo

import latency
import memory
import native
import receivers
import scaling
import simulator
import soak

BENCHMARKS = {"receivers": receivers.run, "kernels": native.kernels, "scaling": scaling.run,
              "memory": memory.run, "latency": latency.run, "simulator": simulator.run,
              "soak": soak.run}


def main() -> int:
    parser = argparse.ArgumentParser(prog="run bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else 'unknown CPU'}, {diffmimo.simd_target()} kernels")
    met = True
    for name in names:
        print(f"\n{name}")
        met &= BENCHMARKS[name]()
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
