# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples and the GRC definitions, as a new user meets them."""
import os
import subprocess
import sys

import pytest

from harness import PATIENCE_S, ROOT

EXAMPLES = ROOT / "examples"


@pytest.fixture
def compile_grc(tmp_path):
    def run(name):
        environment = {**os.environ, "HOME": str(tmp_path), "GRC_BLOCKS_PATH": str(ROOT / "grc")}
        done = subprocess.run(["grcc", "-o", tmp_path, EXAMPLES / name], env=environment,
                              capture_output=True, text=True, timeout=PATIENCE_S)
        assert done.returncode == 0, done.stdout + done.stderr
        return [sys.executable, "-u", next(tmp_path.glob("*.py"))]
    return run


def test_the_python_example_prints_its_packets():
    output = subprocess.check_output([sys.executable, EXAMPLES / "loopback.py"], timeout=PATIENCE_S)
    assert [line.split(b":")[0] for line in output.splitlines()] == [b"no", b"pilots", b"needed"]


def test_the_flowgraph_of_single_blocks_carries_text(compile_grc):
    assert subprocess.check_output(compile_grc("stages.grc"),
                                   timeout=PATIENCE_S) == b"no pilots!" * 3


def test_the_flowgraph_of_hierarchical_blocks_carries_pdus(compile_grc):
    with subprocess.Popen(["timeout", str(PATIENCE_S), *compile_grc("link.grc")],
                          stdout=subprocess.PIPE) as process:
        arrived = any(b"68 65 6c 6c 6f" in line for line in process.stdout)
        process.terminate()
    assert arrived
