# SPDX-License-Identifier: GPL-3.0-or-later
"""Wires and runs the flowgraph of a command."""
import signal
import threading
import time
from dataclasses import dataclass
from typing import Any, Mapping, Optional

from gnuradio import gr

from .._native import file_block
from . import console


@dataclass
class Run:
    seconds: float
    interrupted: bool


def chain(*blocks: Any) -> Any:
    """A flowgraph with every output of each block joined to the same input of the next."""
    graph = gr.top_block("diffmimo")
    for source, sink in zip(blocks, blocks[1:]):
        for port in range(source.output_signature().max_streams()):
            graph.connect((source, port), (sink, port))
    return graph


def run(graph: Any, ends: Mapping[str, file_block], total_bytes: Optional[int]) -> Run:
    """Runs to the end, or to Ctrl-C. `ends` names what each end does; the first shows progress."""
    stop = threading.Event()
    console.on_termination(lambda *_: stop.set())
    progress = console.Progress(total_bytes, unit="B", unit_scale=True)
    started = time.perf_counter()
    graph.start()
    waiter = threading.Thread(target=graph.wait)
    waiter.start()
    while waiter.is_alive():
        waiter.join(0.1)
        progress.show(next(iter(ends.values())).bytes_done)
        if stop.is_set() or any(block.error for block in ends.values()):
            graph.stop()
    progress.close()
    console.on_termination(signal.default_int_handler)
    check(ends)
    return Run(time.perf_counter() - started, stop.is_set())


def check(ends: Mapping[str, file_block]) -> None:
    for action, block in ends.items():
        if block.error:
            raise OSError(f"cannot {action}: {block.error}")
