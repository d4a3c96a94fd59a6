# SPDX-License-Identifier: GPL-3.0-or-later
"""Wires and runs the flowgraph of a command."""
import contextlib
import signal
import threading
import time
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Mapping, Optional

from gnuradio import gr

from .._native import file_block
from . import console

POLL_S = 0.05
# After Ctrl-C, for how long blocks may go on with the samples that they have.
GRACE_S = 2


@dataclass
class Run:
    seconds: float
    interrupted: bool
    ended: bool = True  # by itself


def chain(*blocks: Any) -> Any:
    """A flowgraph with every output of each block joined to the same input of the next.

    A list of blocks stands side by side, as one block with the ports of each in turn.
    """
    graph = gr.top_block("diffmimo")
    stages = [each if isinstance(each, list) else [each] for each in blocks]
    for sources, sinks in zip(stages, stages[1:]):
        outputs = [(source, port) for source in sources
                   for port in range(source.output_signature().max_streams())]
        share = len(outputs) // len(sinks)
        for index, output in enumerate(outputs):
            graph.connect(output, (sinks[index // share], index % share))
    return graph


def run(graph: Any, ends: Mapping[str, file_block], total: Optional[int], *,
        done: Callable[[], bool] = lambda: False, finish: Callable[[], bool] = lambda: False,
        packets: Optional[Callable[[], int]] = None, shows_progress: bool = True) -> Run:
    """Runs to the end, to Ctrl-C, or until done(), which is called often.

    `ends` names what each end does. Progress is the bytes read, or else written, or packets().
    finish() ends an endless source, and says whether the flowgraph will now end by itself.
    """
    signalled: list[float] = []
    console.on_termination(lambda *_: signalled.append(time.perf_counter()))
    progress = console.Progress(total, unit=" packets" if packets else "B", unit_scale=not packets,
                                disable=not shows_progress)
    counted = [end for end in ends.values() if end.output_signature().max_streams()]
    started = time.perf_counter()
    graph.start()
    waiter = threading.Thread(target=graph.wait)
    waiter.start()
    try:
        while waiter.is_alive():
            waiter.join(POLL_S)
            progress.show(packets() if packets else
                          sum(end.bytes_done for end in counted or ends.values()))
            overdue = signalled and time.perf_counter() > signalled[0] + GRACE_S
            if failure_of(ends) or overdue or ((done() or signalled) and not finish()):
                break
    finally:
        ended = not waiter.is_alive()
        graph.stop()
        waiter.join()
        progress.close()
        console.on_termination(signal.default_int_handler)
    check(ends)
    return Run(time.perf_counter() - started, bool(signalled), ended)


@contextlib.contextmanager
def beside(graph: Optional[Any]) -> Iterator[None]:
    """Keeps a second flowgraph running, if there is one."""
    if graph is not None:
        graph.start()
    try:
        yield
    finally:
        if graph is not None:
            graph.stop()
            graph.wait()


def failure_of(ends: Mapping[str, file_block]) -> Optional[str]:
    """What ends a run: any input's error, or an output's if no other output is left."""
    outputs = [block for block in ends.values() if not block.output_signature().max_streams()]
    goes_on = any(not block.error for block in outputs)
    return next((f"cannot {action}: {block.error}" for action, block in ends.items()
                 if block.error and not (goes_on and block in outputs)), None)


def check(ends: Mapping[str, file_block]) -> None:
    if failure := failure_of(ends):
        raise OSError(failure)
