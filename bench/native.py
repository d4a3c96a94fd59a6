# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the benchmarks that are written in C++."""
import json
import os
import subprocess
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Optional

from gnuradio import diffmimo

from verdict import judge

BUILD = Path(os.environ.get("DIFFMIMO_BUILD", Path(__file__).parents[1] / "build"))


def measure(pattern: str, repeats: int = 9) -> dict[str, dict[str, float]]:
    """The median of each counter, by benchmark. Repeats are shuffled, to even out the load."""
    output = subprocess.run(
        [BUILD / "bench/diffmimo-bench", f"--benchmark_filter={pattern}", "--benchmark_format=json",
         f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving=true",
         "--benchmark_min_time=0.1"], check=True, stdout=subprocess.PIPE).stdout
    runs = defaultdict(list)
    for run in json.loads(output)["benchmarks"]:
        if run["run_type"] == "iteration" and not run.get("error_occurred"):
            runs[run["name"]].append(run)
    return {name: {key: median(run[key] for run in found)
                   for key in ("items_per_second", "ber", "good", "frame_samples")
                   if key in found[0]}
            for name, found in runs.items()}


def kernels() -> bool:
    found = measure("viterbi|search|sparse|fft64")

    def compare(label: str, ours: str, theirs: str, unit: str, target: Optional[float]) -> bool:
        own, other = (found[name]["items_per_second"] / 1e6 for name in (ours, theirs))
        return judge(f"{label:44}{own:8.3g} against {other:7.3g} {unit:10}", own / other, target)

    met = [compare("Viterbi, against gr-fec", "viterbi_ours", "viterbi_gr_fec", "Mbit/s", 4)]
    ours, theirs = (found[name]["ber"] for name in ("viterbi_ours", "viterbi_gr_fec"))
    print(f"  bit error rate at 3 dB: {ours:.2e} against {theirs:.2e}")
    met += [compare(f"8x8 DUC search, L = {size}, against exhaustive", f"search_ours/{size}",
                    f"search_exhaustive/{size}", "M words/s", 3) for size in (256, 65536)]
    met += [
        compare(f"ADSM, M = {tx}, {carriers} carriers, against FFTs",
                f"sparse_ours/{tx}/{carriers}", f"sparse_by_fft/{tx}/{carriers}", "M slots/s", 1)
        for tx in (64, 256) for carriers in (16, 52)
    ]
    if "fft64_ours/4" in found:
        # With AVX2 it only beats the untimed plans that the module uses for repeatable rounding.
        target = 1.2 if diffmimo.simd_target() == "avx512" else None
        met += [compare(f"FFT of 64 points, against FFTW's batch of {batch}", f"fft64_ours/{batch}",
                        f"fft64_fftw/{batch}", "M FFTs/s", target) for batch in (4, 16)]
    return all(met) and ours <= theirs
