# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs clang-tidy on every C++ file of a build.

Nearly all of its time goes into library headers, so the files of a folder are checked as one.
Kernels include themselves once for each SIMD target, and are checked alone, for one target.
"""
import json
import os
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def check(unit, entries):
    unit.write_text("".join(f'#include "{entry["file"]}" // NOLINT\n' for entry in entries))
    words = shlex.split(entries[0]["command"])
    flags = [word for before, word in zip(words, words[1:])
             if word.startswith(("-D", "-I", "-std", "-isystem")) or before == "-isystem"]
    done = subprocess.run(["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", unit,
                           "--", "-DHWY_COMPILE_ONLY_STATIC", *flags],
                          capture_output=True, text=True)
    if done.returncode:
        print(done.stdout or done.stderr, flush=True)
    return done.returncode


def main(build):
    groups = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path = Path(entry["file"])
        groups[path.stem if path.parent.name == "kernels" else path.parent.name].append(entry)
    (build / "tidy").mkdir(exist_ok=True)
    with ThreadPoolExecutor(min(4, os.cpu_count())) as pool:
        units = [build / "tidy" / f"{name}.cc" for name in groups]
        return int(any(list(pool.map(check, units, groups.values()))))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
